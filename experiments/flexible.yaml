description: >-
  Flexible job shops, against the published bounds. Set FJSPLIB to a folder that holds the .fjs files.
  The search was developed on the first ten, and not on the others.
overrides: threads=2 instance=file
solvers:
  - solver=ga
parts:
  - overrides: budget.seconds=30
    problems:
      - instance.path=${oc.env:FJSPLIB}/mk06.fjs
      - instance.path=${oc.env:FJSPLIB}/mk10.fjs
      - instance.path=${oc.env:FJSPLIB}/mk13.fjs
      - instance.path=${oc.env:FJSPLIB}/mk15.fjs
      - instance.path=${oc.env:FJSPLIB}/la38_rdata.fjs
      - instance.path=${oc.env:FJSPLIB}/abz7_edata.fjs
      - instance.path=${oc.env:FJSPLIB}/dpp07a.fjs
      - instance.path=${oc.env:FJSPLIB}/dpp18a.fjs
      - instance.path=${oc.env:FJSPLIB}/seti5xyz.fjs
      - instance.path=${oc.env:FJSPLIB}/behnke16.fjs
  - overrides: budget.seconds=10
    problems:
      - instance.path=${oc.env:FJSPLIB}/mk07.fjs
      - instance.path=${oc.env:FJSPLIB}/dpp09a.fjs
      - instance.path=${oc.env:FJSPLIB}/dpp13a.fjs
      - instance.path=${oc.env:FJSPLIB}/la29_edata.fjs
      - instance.path=${oc.env:FJSPLIB}/abz9_rdata.fjs
      - instance.path=${oc.env:FJSPLIB}/la27_vdata.fjs
      - instance.path=${oc.env:FJSPLIB}/setb4xyz.fjs
      - instance.path=${oc.env:FJSPLIB}/behnke37.fjs
