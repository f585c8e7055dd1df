name: dispatch
