kind: workshop
