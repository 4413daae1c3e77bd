# The daemon and the other background work. One pod does it, and the other stands by. Its journal
# is in the catalog, so it needs no volume.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: onefold-coordinator
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: coordinator
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: coordinator }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: coordinator }
      containers:
        - name: onefold
          args:
            - serve
            - --roles=coordinator
            - --advertise=$(POD_IP)
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 2Gi }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 64Mi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: coordinator
