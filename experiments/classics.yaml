description: >-
  The rest of the benchmark of `ga`: four OR-Library job shops that are not shipped.
  Set JSPLIB to a folder that holds ft10.txt, la29.txt, la40.txt and abz7.txt.
overrides: threads=2 budget.seconds=30 instance=file tracking.experiment=ga
seeds: 5
solvers:
  - solver=ga
  - solver=ga_thesis,cpsat seed=0
problems:
  - instance.path=${oc.env:JSPLIB}/ft10.txt
  - instance.path=${oc.env:JSPLIB}/la29.txt
  - instance.path=${oc.env:JSPLIB}/la40.txt
  - instance.path=${oc.env:JSPLIB}/abz7.txt
