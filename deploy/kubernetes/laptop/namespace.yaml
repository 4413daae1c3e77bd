apiVersion: v1
kind: Namespace
metadata:
  name: onefold
  labels:
    pod-security.kubernetes.io/enforce: restricted
