description: >-
  Flexible lot streaming, downtime, weighted tardiness, assemblies, operators and no-wait shops from the literature, which is not
  shipped. Set PUBLISHED to a folder that holds these instances.
overrides: threads=2 budget.seconds=10
seeds: 3
solvers:
  - solver=ga
problems:
  - instance=file instance.path=${oc.env:PUBLISHED}/lunardi1.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/lunardi2.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/lunardi4.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/zhao_p1.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/zhao_p2.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/zhao_p3.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/zhao_p4.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/tan_p5.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/tan_p8.json variant=basic variant.detached=true variant.setups=new_job
  - instance=file instance.path=${oc.env:PUBLISHED}/la01_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la02_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la03_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la05_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la16_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la16_f1_5.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la17_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la17_f1_5.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la19_f1_3.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/la19_f1_5.json variant=basic objective=tardiness
  - instance=file instance.path=${oc.env:PUBLISHED}/yfjs01.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/yfjs13.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/yfjs17.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/yfjs19.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/dafjs05.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/dafjs11.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/dafjs15.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/dafjs21.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/ft10_p5.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la19_p6.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/orb03_p6.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/orb05_p5.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la21_p8.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la37_p9.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/ta08_p9.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/ta11_p10.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la01_no_wait.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la02_no_wait.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la03_no_wait.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/ft10_no_wait.json variant=basic
  - instance=file instance.path=${oc.env:PUBLISHED}/la16_no_wait.json variant=basic
