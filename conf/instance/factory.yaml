kind: factory
