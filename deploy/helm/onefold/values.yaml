# These defaults make a small cluster that needs no zones. docs/kubernetes.md is the manual.

image:
  repository: onefold
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# What a new cluster starts with. Afterwards, change them with `onefold redundancy`.
replicas: 3
# An erasure code such as 4+2. With none, all data stays in replicas.
code: ""

# Values of the machines' label topology.kubernetes.io/zone. The storage pods are spread evenly over
# these, in one StatefulSet for each.
zones: []
# With no list of zones: true gives each storage pod the zone of the machine that it lands on, and
# false makes each pod a zone of its own.
zoneFromMachine: false

# Made at the start, if missing.
buckets: []

# More variables for every process, such as ONEFOLD_REPAIR_AFTER: 30m. See docs/settings.md.
settings: {}

storage:
  # In all zones together. Each has one node on one volume.
  pods: 3
  # Pods that `onefold drain` has emptied. An upgrade that would remove any other is refused.
  drainedPods: []
  volume:
    size: 5Gi
    # The default class if empty. It should bind with WaitForFirstConsumer.
    storageClass: ""
  resources:
    requests: { cpu: 100m, memory: 512Mi }
    limits: { memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# The catalog.
oracle:
  pods: 3
  volume:
    size: 5Gi
    storageClass: ""
  resources:
    requests: { cpu: 100m, memory: 512Mi }
    limits: { memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# S3 and the dashboard.
gateway:
  pods: 1
  serviceType: ClusterIP
  serviceAnnotations: {}
  resources:
    requests: { cpu: 100m, memory: 512Mi }
    limits: { memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# Background work. All pods share each deduplication run. One does the rest, and the others stand by for that.
coordinator:
  pods: 1
  resources:
    requests: { cpu: 100m, memory: 512Mi }
    limits: { memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# The pod that replaces storage and oracle pods after an upgrade, one at a time. Without it they keep
# running as they are until you replace them.
rollout:
  enabled: true
  # How long the other zones must have been ready before a pod is replaced.
  settle: 60s
  resources:
    requests: { cpu: 10m, memory: 128Mi }
    limits: { memory: 256Mi }
  nodeSelector: {}
  tolerations: []

# For every pod.
podAnnotations: {}
priorityClassName: ""

# The chart makes each of the following Secrets unless you name an existing one. It keeps what it made
# through upgrades and after an uninstall.

# S3's root key: access-key and secret-key.
rootKeys:
  existingSecret: ""

# The admin API's token: token.
adminToken:
  existingSecret: ""

# The master key of SSE-S3: key, 64 hex digits. Without a copy of it, encrypted objects are lost.
encryption:
  enabled: false
  existingSecret: ""

# Mutual TLS between the pods.
clusterTls:
  existingSecret: ""
  # For a Secret of cert-manager: ca.crt, tls.crt and tls.key.
  existingSecretKeys: { ca: ca.pem, cert: cert.pem, key: key.pem }

# HTTPS on the two ports that clients use: tls.crt and tls.key, and ca.crt for the ServiceMonitor.
https:
  s3: false
  admin: false
  existingSecret: ""
  # Host names for the certificate that the chart makes, beside those of its Services and localhost.
  extraNames: []

networkPolicy:
  enabled: true
  # Who may reach the admin ports, such as Prometheus and the ingress controller.
  adminFrom:
    - namespaceSelector:
        matchLabels: { onefold-admin: allowed }

# Each has an Ingress once it has a host.
ingress:
  s3:
    host: ""
    className: ""
    annotations: {}
    tlsSecret: ""
  admin:
    host: ""
    className: ""
    annotations: {}
    tlsSecret: ""

# For the Prometheus Operator.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
alerts:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
grafanaDashboard:
  enabled: false
  labels: { grafana_dashboard: "1" }

# Leaves out the labels and the checksum of a Helm release, for the folders of deploy/kubernetes.
plainManifests: false
