# The catalog. ONEFOLD_JOIN in kustomization.yaml names each of these pods.
apiVersion: v1
kind: Service
metadata:
  name: onefold-oracle
spec:
  clusterIP: None
  # No pod is ready until it has found the others by name.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: oracle
  ports:
    - { name: cluster, port: 9010 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: onefold-oracle
spec:
  replicas: 3
  serviceName: onefold-oracle
  # In order, the first pod would wait forever for those that wait for it.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: oracle
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: oracle
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          minDomains: 3
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: { app.kubernetes.io/component: oracle }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: oracle }
      containers:
        - name: onefold
          args:
            - serve
            - --roles=oracle
            - --advertise=$(POD_NAME).onefold-oracle
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 200Gi }
---
# Two of three are a majority. A pod is ready only while its oracle votes and has caught up.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-oracle
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: oracle
