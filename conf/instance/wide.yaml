kind: wide
