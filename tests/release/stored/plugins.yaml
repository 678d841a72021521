installed: false
plugins:
  - name: launched
    command: ./solver --fast
    settings: {depth: 3}
    env: {LICENCE: x}
    sha256: {solver: abababababababababababababababababababababababababababababababab}
    certificates: false
    names: true
    patience: 2
  - name: acme
    address: 127.0.0.1:7140
    tls: {ca: ca.pem, certificate: operator.pem, key: operator.key, server_name: acme}
    insecure: false
  - {name: larac, preference: 1}
  - {name: multipulse, enabled: false}
