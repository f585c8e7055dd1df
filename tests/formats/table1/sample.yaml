pack: sample.json.gz
overrides: budget.evaluations=300
seeds: 2
solvers: [solver=dispatch, solver=abc]
parts:
  - division: known
    problems: ["instance=balanced instance.number=1,3"]
  - division: unknown
    problems: [instance=balanced instance.number=3 instance.demand=37]
