# Six small pods on one machine, for trying things out: one oracle, and three storage pods that each
# count as a zone.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: onefold

resources:
  - ../base

replicas:
  - { name: onefold-oracle, count: 1 }
  - { name: onefold-storage, count: 3 }
  - { name: onefold-coordinator, count: 1 }
  - { name: onefold-gateway, count: 1 }

configMapGenerator:
  - name: onefold
    behavior: merge
    literals:
      - ONEFOLD_JOIN=onefold-oracle-0.onefold-oracle:9010

patches:
  - target: { kind: StatefulSet|Deployment }
    patch: |-
      - op: remove
        path: /spec/template/spec/topologySpreadConstraints
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value:
          requests: { cpu: 100m, memory: 512Mi }
          limits: { memory: 1Gi }
  - target: { kind: StatefulSet }
    patch: |-
      - op: replace
        path: /spec/volumeClaimTemplates/0/spec/resources/requests/storage
        value: 5Gi
  - patch: |-
      apiVersion: apps/v1
      kind: StatefulSet
      metadata:
        name: onefold-storage
      spec:
        template:
          spec:
            containers:
              - name: onefold
                env:
                  - name: ZONE
                    valueFrom: { fieldRef: { fieldPath: metadata.name } }
