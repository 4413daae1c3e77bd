# S3. Gateways keep nothing, so there may be any number. Only they are given the root keys.
apiVersion: v1
kind: Service
metadata:
  name: onefold-s3
spec:
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: gateway
  ports:
    - { name: s3, port: 9000, targetPort: s3 }
---
apiVersion: v1
kind: Service
metadata:
  name: onefold-admin
spec:
  # The dashboard is needed most when the cluster is not ready.
  publishNotReadyAddresses: true
  # Its charts of traffic are those of one gateway.
  sessionAffinity: ClientIP
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: gateway
  ports:
    - { name: admin, port: 9001, targetPort: admin }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: onefold-gateway
spec:
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: gateway
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: gateway
    spec:
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: gateway }
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: gateway }
      containers:
        - name: onefold
          args:
            - serve
            - --roles=gateway
            - --advertise=$(POD_IP)
          env:
            - { name: ONEFOLD_ACCESS_KEY_FILE, value: /etc/onefold/keys/access-key }
            - { name: ONEFOLD_SECRET_KEY_FILE, value: /etc/onefold/keys/secret-key }
          ports:
            - { name: s3, containerPort: 9000 }
          # Lets the Service stop sending requests before the gateway stops taking them.
          lifecycle:
            preStop: { sleep: { seconds: 5 } }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: keys, mountPath: /etc/onefold/keys, readOnly: true }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 64Mi }
        - name: keys
          secret: { secretName: onefold-keys, defaultMode: 288 } # 0440
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-gateway
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: gateway
