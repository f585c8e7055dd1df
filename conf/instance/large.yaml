kind: large
