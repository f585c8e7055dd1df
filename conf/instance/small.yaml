kind: small
