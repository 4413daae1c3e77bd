# Generated from the Helm chart by deploy/kubernetes/render. Change the chart, and run that.
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: onefold
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: onefold
    # The rollout pod listens on no port, and calls the API server, whose address differs by cluster.
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: NotIn, values: [rollout] }
  policyTypes: [Ingress, Egress]
  ingress:
    # The cluster's own ports, from its own pods.
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
      ports:
        - { port: 9010, endPort: 9012 }
    # S3, from anywhere: requests are signed.
    - ports:
        - { port: 9000 }
    - from:
        - namespaceSelector:
            matchLabels:
              onefold-admin: allowed
      ports:
        - { port: 9001 }
  egress:
    - to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
      ports:
        - { port: 9010, endPort: 9012 }
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-coordinator
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: coordinator
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-gateway
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: gateway
---
# A pod is ready only while its oracle votes and has caught up.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-oracle
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: oracle
---
# Placement is random, so pods in different zones always share some extent. With one pod evicted and
# another failing, that extent still has its third replica, or four fragments of 4+2.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: onefold-storage
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: storage
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: onefold-rollout
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: onefold-rollout.onefold
  labels:
    app.kubernetes.io/name: onefold
rules:
  - { apiGroups: [""], resources: [nodes], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: onefold-rollout.onefold
  labels:
    app.kubernetes.io/name: onefold
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: onefold-rollout.onefold }
subjects:
  - { kind: ServiceAccount, name: onefold-rollout, namespace: "onefold" }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: onefold-rollout
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
rules:
  - { apiGroups: [apps], resources: [statefulsets], verbs: [list] }
  - { apiGroups: [""], resources: [pods], verbs: [list, delete, patch] }
  - { apiGroups: [""], resources: [pods/eviction], verbs: [create] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: onefold-rollout
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: onefold-rollout }
subjects:
  - { kind: ServiceAccount, name: onefold-rollout, namespace: "onefold" }
---
apiVersion: v1
kind: Service
metadata:
  name: onefold-s3
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: gateway
  ports:
    - { name: s3, port: 9000, targetPort: s3, appProtocol: http }
---
apiVersion: v1
kind: Service
metadata:
  name: onefold-admin
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  # The dashboard is needed most when the cluster is not ready.
  publishNotReadyAddresses: true
  # Its charts of traffic are those of one gateway.
  sessionAffinity: ClientIP
  selector:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: gateway
  ports:
    - { name: admin, port: 9001, targetPort: admin, appProtocol: http }
---
apiVersion: v1
kind: Service
metadata:
  name: onefold-oracle
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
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
apiVersion: v1
kind: Service
metadata:
  name: onefold-storage
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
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
kind: Deployment
metadata:
  name: onefold-coordinator
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: coordinator
      annotations:
        prometheus.io/port: "9001"
        prometheus.io/scheme: http
        prometheus.io/scrape: "true"
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      # A process finishes its requests, hands its duties over, and leaves the cluster.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: coordinator
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: coordinator
      containers:
        - name: onefold
          image: "onefold:0.1.0"
          imagePullPolicy: IfNotPresent
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: "1"
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - serve
            - --roles=coordinator
            - --advertise=$(POD_IP)
          envFrom:
            - configMapRef: { name: onefold }
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
          ports:
            - { name: admin, containerPort: 9001 }
            - { name: cluster, containerPort: 9010 }
            - { name: raft, containerPort: 9011 }
            - { name: streams, containerPort: 9012 }
          startupProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: admin, scheme: HTTP }
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - { name: data, mountPath: /var/lib/onefold }
            # LevelDB and zstd unpack their native libraries here.
            - { name: tmp, mountPath: /tmp }
            - { name: admin, mountPath: /etc/onefold/admin, readOnly: true }
            - { name: tls, mountPath: /etc/onefold/tls, readOnly: true }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 64Mi }
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: admin
          secret:
            secretName: "onefold-admin"
            defaultMode: 288 # 0440
        - name: tls
          secret:
            secretName: "onefold-tls"
            defaultMode: 288 # 0440
            items:
              - { key: "ca.pem", path: ca.pem }
              - { key: "cert.pem", path: cert.pem }
              - { key: "key.pem", path: key.pem }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: onefold-gateway
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  replicas: 3
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: gateway
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: gateway
      annotations:
        prometheus.io/port: "9001"
        prometheus.io/scheme: http
        prometheus.io/scrape: "true"
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      # A process finishes its requests, hands its duties over, and leaves the cluster.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: gateway
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: gateway
      containers:
        - name: onefold
          image: "onefold:0.1.0"
          imagePullPolicy: IfNotPresent
          resources:
            limits:
              memory: 4Gi
            requests:
              cpu: "2"
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - serve
            - --roles=gateway
            - --advertise=$(POD_IP)
          envFrom:
            - configMapRef: { name: onefold }
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            - { name: ONEFOLD_ACCESS_KEY_FILE, value: /etc/onefold/keys/access-key }
            - { name: ONEFOLD_SECRET_KEY_FILE, value: /etc/onefold/keys/secret-key }
          ports:
            - { name: s3, containerPort: 9000 }
            - { name: admin, containerPort: 9001 }
            - { name: cluster, containerPort: 9010 }
            - { name: raft, containerPort: 9011 }
            - { name: streams, containerPort: 9012 }
          startupProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: admin, scheme: HTTP }
            periodSeconds: 5
            timeoutSeconds: 5
          # Lets the Service stop sending requests before the gateway stops taking them.
          lifecycle:
            preStop: { sleep: { seconds: 5 } }
          volumeMounts:
            - { name: data, mountPath: /var/lib/onefold }
            # LevelDB and zstd unpack their native libraries here.
            - { name: tmp, mountPath: /tmp }
            - { name: admin, mountPath: /etc/onefold/admin, readOnly: true }
            - { name: keys, mountPath: /etc/onefold/keys, readOnly: true }
            - { name: tls, mountPath: /etc/onefold/tls, readOnly: true }
      volumes:
        - name: data
          emptyDir: { sizeLimit: 64Mi }
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: admin
          secret:
            secretName: "onefold-admin"
            defaultMode: 288 # 0440
        - name: keys
          secret:
            secretName: "onefold-keys"
            defaultMode: 288 # 0440
        - name: tls
          secret:
            secretName: "onefold-tls"
            defaultMode: 288 # 0440
            items:
              - { key: "ca.pem", path: ca.pem }
              - { key: "cert.pem", path: cert.pem }
              - { key: "key.pem", path: key.pem }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: onefold-rollout
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: rollout
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: rollout
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      serviceAccountName: onefold-rollout
      containers:
        - name: onefold
          image: "onefold:0.1.0"
          imagePullPolicy: IfNotPresent
          resources:
            limits:
              memory: 256Mi
            requests:
              cpu: 10m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - rollout
            - --namespace=$(NAMESPACE)
            - --selector=app.kubernetes.io/name=onefold
            - --settle=60s
            - --label-zones
          env:
            - name: NAMESPACE
              valueFrom: { fieldRef: { fieldPath: metadata.namespace } }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: onefold-oracle
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: oracle
spec:
  replicas: 3
  serviceName: onefold-oracle
  # In order, one pod that cannot start would keep all later ones from starting.
  podManagementPolicy: Parallel
  # A rolling update would not wait for other pods that are down. The rollout pod does.
  updateStrategy:
    type: OnDelete
    # Lets "kubectl apply" clear the default of a StatefulSet that had a rolling update.
    rollingUpdate: null
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: oracle
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: oracle
      annotations:
        prometheus.io/port: "9001"
        prometheus.io/scheme: http
        prometheus.io/scrape: "true"
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      # A process finishes its requests, hands its duties over, and leaves the cluster.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          minDomains: 3
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: oracle
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: oracle
      containers:
        - name: onefold
          image: "onefold:0.1.0"
          imagePullPolicy: IfNotPresent
          resources:
            limits:
              memory: 4Gi
            requests:
              cpu: "2"
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - serve
            - --roles=oracle
            - --advertise=$(POD_NAME).onefold-oracle
          envFrom:
            - configMapRef: { name: onefold }
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
          ports:
            - { name: admin, containerPort: 9001 }
            - { name: cluster, containerPort: 9010 }
            - { name: raft, containerPort: 9011 }
            - { name: streams, containerPort: 9012 }
          startupProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: admin, scheme: HTTP }
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - { name: data, mountPath: /var/lib/onefold }
            # LevelDB and zstd unpack their native libraries here.
            - { name: tmp, mountPath: /tmp }
            - { name: admin, mountPath: /etc/onefold/admin, readOnly: true }
            - { name: tls, mountPath: /etc/onefold/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: admin
          secret:
            secretName: "onefold-admin"
            defaultMode: 288 # 0440
        - name: tls
          secret:
            secretName: "onefold-tls"
            defaultMode: 288 # 0440
            items:
              - { key: "ca.pem", path: ca.pem }
              - { key: "cert.pem", path: cert.pem }
              - { key: "key.pem", path: key.pem }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 200Gi }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: onefold-storage
  namespace: "onefold"
  labels:
    app.kubernetes.io/name: onefold
    app.kubernetes.io/component: storage
spec:
  replicas: 128
  serviceName: onefold-storage
  # In order, one pod that cannot start would keep all later ones from starting.
  podManagementPolicy: Parallel
  # A rolling update would not wait for other pods that are down. The rollout pod does.
  updateStrategy:
    type: OnDelete
    # Lets "kubectl apply" clear the default of a StatefulSet that had a rolling update.
    rollingUpdate: null
  selector:
    matchLabels:
      app.kubernetes.io/name: onefold
      app.kubernetes.io/component: storage
  template:
    metadata:
      labels:
        app.kubernetes.io/name: onefold
        app.kubernetes.io/component: storage
      annotations:
        prometheus.io/port: "9001"
        prometheus.io/scheme: http
        prometheus.io/scrape: "true"
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      automountServiceAccountToken: false
      # A process finishes its requests, hands its duties over, and leaves the cluster.
      terminationGracePeriodSeconds: 90
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          minDomains: 3
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: storage
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: onefold
              app.kubernetes.io/component: storage
      containers:
        - name: onefold
          image: "onefold:0.1.0"
          imagePullPolicy: IfNotPresent
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 500m
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          args:
            - serve
            - --roles=node
            - --nodes=1
            - --advertise=$(POD_NAME).onefold-storage
            - --zone=$(ZONE)
          envFrom:
            - configMapRef: { name: onefold }
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            # Kubernetes 1.35 copies this label from the machine; before that, the rollout pod does.
            # Until it is there, --zone is empty, and the process exits and is started again.
            - name: ZONE
              valueFrom: { fieldRef: { fieldPath: "metadata.labels['topology.kubernetes.io/zone']" } }
          ports:
            - { name: admin, containerPort: 9001 }
            - { name: cluster, containerPort: 9010 }
            - { name: raft, containerPort: 9011 }
            - { name: streams, containerPort: 9012 }
          startupProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health, port: admin, scheme: HTTP }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: admin, scheme: HTTP }
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - { name: data, mountPath: /var/lib/onefold }
            # LevelDB and zstd unpack their native libraries here.
            - { name: tmp, mountPath: /tmp }
            - { name: admin, mountPath: /etc/onefold/admin, readOnly: true }
            - { name: tls, mountPath: /etc/onefold/tls, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
        - name: admin
          secret:
            secretName: "onefold-admin"
            defaultMode: 288 # 0440
        - name: tls
          secret:
            secretName: "onefold-tls"
            defaultMode: 288 # 0440
            items:
              - { key: "ca.pem", path: ca.pem }
              - { key: "cert.pem", path: cert.pem }
              - { key: "key.pem", path: key.pem }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 500Gi }
