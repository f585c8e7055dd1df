earliness: 1
