# One storage node in each pod, with a volume of its own.
apiVersion: v1
kind: Service
metadata:
  name: onefold-storage
spec:
  clusterIP: None
  # No pod is ready until it has found the others by name.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: storage
  ports:
    - { name: cluster, port: 9010 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: onefold-storage
spec:
  replicas: 128
  serviceName: onefold-storage
  # In order, the first pod would wait forever for those that wait for it.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: storage
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: storage
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          minDomains: 3
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: { app.kubernetes.io/component: storage }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: storage }
      containers:
        - name: onefold
          args:
            - serve
            - --roles=node
            - --nodes=1
            - --advertise=$(POD_NAME).onefold-storage
            - --zone=$(ZONE)
          env:
            # Kubernetes 1.35 copies this label from the machine to the pod. Without it --zone is
            # empty, which is refused: replicas would end up in one zone unnoticed.
            - name: ZONE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['topology.kubernetes.io/zone']
          resources:
            requests: { cpu: 500m, memory: 2Gi }
            limits: { memory: 2Gi }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 500Gi }
---
# Placement is random, so pods in different zones always share some extent. With one pod evicted
# and another failing, that extent still has its third replica.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-storage
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: storage
