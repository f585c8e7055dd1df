description: >-
  Very large classic job shops with known optima: by Da Col and Teppan, and by Boveroux, Ernst and Louveaux. They are not
  shipped: set INDUSTRIAL to a folder that holds them.
overrides: threads=2 instance=file variant=basic
seeds: 1
solvers:
  - solver=ga
parts:
  - overrides: budget.seconds=30
    problems:
      - instance.path=${oc.env:INDUSTRIAL}/bel00.txt
      - instance.path=${oc.env:INDUSTRIAL}/bel04.txt
      - instance.path=${oc.env:INDUSTRIAL}/bel07.txt
      - instance.path=${oc.env:INDUSTRIAL}/bel14.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-100-10000-1.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-100-10000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-100-10000-3.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-1000-10000-1.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-1000-10000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-1000-10000-3.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-100-10000-1.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-100-10000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-100-10000-3.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-1000-10000-1.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-1000-10000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-1000-10000-3.txt
  - overrides: budget.seconds=60
    problems:
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-100-100000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-long-1000-100000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-100-100000-2.txt
      - instance.path=${oc.env:INDUSTRIAL}/dct-short-1000-100000-2.txt
