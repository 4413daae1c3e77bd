# The chart with values-128.yaml: 128 storage pods, each in the zone of its machine.
# docs/kubernetes.md tells how to apply it, and how to make the three Secrets that it needs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: onefold

resources:
  - namespace.yaml
  - resources.yaml

# An overlay can merge any flag of "onefold serve" into this, as its variable.
configMapGenerator:
  - name: onefold
    envs: [settings.env]
