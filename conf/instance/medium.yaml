kind: medium
