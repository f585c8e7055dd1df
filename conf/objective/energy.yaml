energy: 1
