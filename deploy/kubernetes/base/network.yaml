apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: onefold
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: onefold }
  policyTypes: [Ingress, Egress]
  ingress:
    # The cluster's own ports, from its own pods.
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: onefold }
      ports:
        - { port: 9010, endPort: 9012 }
    # S3, from anywhere: every request is signed.
    - ports:
        - { port: 9000 }
    # The admin port, from namespaces with this label, such as Prometheus's.
    - from:
        - namespaceSelector:
            matchLabels: { onefold-admin: allowed }
      ports:
        - { port: 9001 }
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: onefold }
      ports:
        - { port: 9010, endPort: 9012 }
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
