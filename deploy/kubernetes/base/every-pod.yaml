# Merged into the pods of all four roles.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-workload
spec:
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9001"
    spec:
      # Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # A process finishes its requests, hands its duties over, and leaves the cluster.
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: onefold
          image: onefold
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
            httpGet: { path: /health, port: admin }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: { path: /health, port: admin }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: admin }
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/onefold }
            - { name: tls, mountPath: /etc/onefold/tls, readOnly: true }
            - { name: admin, mountPath: /etc/onefold/admin, readOnly: true }
            # LevelDB and zstd unpack their native libraries here.
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: tls
          secret: { secretName: onefold-tls, defaultMode: 288 } # 0440
        - name: admin
          secret: { secretName: onefold-admin, defaultMode: 288 }
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
