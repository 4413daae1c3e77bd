# 128 storage pods, 3 oracles, gateways and the coordinator. docs/deploy.md tells how to apply it,
# and how to make the three Secrets that it needs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: onefold

resources:
  - namespace.yaml
  - oracle.yaml
  - storage.yaml
  - coordinator.yaml
  - gateway.yaml
  - network.yaml

patches:
  - path: every-pod.yaml
    target:
      kind: StatefulSet|Deployment

# What all processes agree on. Any flag of "onefold serve" can be set here as its variable.
configMapGenerator:
  - name: onefold
    literals:
      - ONEFOLD_JOIN=onefold-oracle-0.onefold-oracle:9010,onefold-oracle-1.onefold-oracle:9010,onefold-oracle-2.onefold-oracle:9010
      - ONEFOLD_REPLICAS=3
      - ONEFOLD_BIND=0.0.0.0
      - ONEFOLD_DATA=/var/lib/onefold/data
      - ONEFOLD_TLS_DIR=/etc/onefold/tls
      - ONEFOLD_ADMIN_TOKEN_FILE=/etc/onefold/admin/token

images:
  - name: onefold
    newTag: 0.1.0
