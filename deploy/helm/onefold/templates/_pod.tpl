{{/* What all processes agree on, as the data of a ConfigMap. */}}
{{- define "onefold.settings" -}}
{{- $name := include "onefold.name" . -}}
{{- $oracles := list -}}
{{- range until (int .Values.oracle.pods) -}}
{{- $oracles = append $oracles (printf "%s-oracle-%d.%s-oracle:9010" $name . $name) -}}
{{- end -}}
ONEFOLD_JOIN: {{ join "," $oracles | quote }}
ONEFOLD_REPLICAS: {{ quote .Values.replicas }}
{{- with .Values.code }}
ONEFOLD_CODE: {{ quote . }}
{{- end }}
ONEFOLD_BIND: "0.0.0.0"
ONEFOLD_DATA: "/var/lib/onefold/data"
ONEFOLD_TLS_DIR: "/etc/onefold/tls"
ONEFOLD_ADMIN_TOKEN_FILE: "/etc/onefold/admin/token"
{{- if .Values.https.admin }}
ONEFOLD_ADMIN_HTTPS_CERT: "/etc/onefold/https/tls.crt"
ONEFOLD_ADMIN_HTTPS_KEY: "/etc/onefold/https/tls.key"
{{- end }}
{{- if (include "onefold.secrets" . | fromYaml).encryption }}
ONEFOLD_ENCRYPTION_KEY_FILE: "/etc/onefold/encryption/key"
{{- end }}
{{- range $variable, $value := .Values.settings }}
{{ $variable }}: {{ quote $value }}
{{- end }}
{{- end -}}

{{/* Takes the root and a role. What the specs of all pods share. */}}
{{- define "onefold.podBasics" -}}
{{- $ := first . -}}
{{- $role := get $.Values (last .) -}}
# Else the Service onefold-admin would set ONEFOLD_ADMIN_PORT, which is a setting.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
{{- with $.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- with $.Values.priorityClassName }}
priorityClassName: {{ quote . }}
{{- end }}
{{- with $role.nodeSelector }}
nodeSelector: {{- toYaml . | nindent 2 }}
{{- end }}
{{- with $role.tolerations }}
tolerations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{/* Takes the root and a role. What all containers share. */}}
{{- define "onefold.containerBasics" -}}
{{- $ := first . -}}
image: {{ print $.Values.image.repository ":" ($.Values.image.tag | default $.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $.Values.image.pullPolicy }}
resources: {{- toYaml (get $.Values (last .)).resources | nindent 2 }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/*
The pod template of one process. Takes a dict of:
  root
  role      its key in the values
  args      its flags
  zone      the one zone that it is pinned to, if any
  minZones  the number of zones that its role must be spread over, if any
*/}}
{{- define "onefold.pod" -}}
{{- $ := .root -}}
{{- $selector := include "onefold.selector" (list $ .role) -}}
{{- $gateway := eq .role "gateway" -}}
{{- $scheme := $.Values.https.admin | ternary "HTTPS" "HTTP" -}}
{{- $secrets := include "onefold.secrets" $ | fromYaml -}}
{{- if not $gateway }}{{ $secrets = omit $secrets "keys" }}{{ end -}}
{{- if not (or $gateway $.Values.https.admin) }}{{ $secrets = omit $secrets "https" }}{{ end -}}
{{- $annotations := dict "prometheus.io/scrape" "true" "prometheus.io/port" "9001" "prometheus.io/scheme" (lower $scheme) -}}
{{- if not $.Values.plainManifests -}}
{{- $_ := set $annotations "checksum/settings" (include "onefold.settings" $ | sha256sum) -}}
{{- end -}}
metadata:
  labels:
    {{- $selector | nindent 4 }}
    {{- with .zone }}
    onefold-zone: {{ quote . }}
    {{- end }}
  annotations: {{- mergeOverwrite $annotations ($.Values.podAnnotations | default dict) | toYaml | nindent 4 }}
spec:
  {{- include "onefold.podBasics" (list $ .role) | nindent 2 }}
  automountServiceAccountToken: false
  # A process finishes its requests, hands its duties over, and leaves the cluster.
  terminationGracePeriodSeconds: 90
  {{- with list .zone | compact | default $.Values.zones }}
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms:
          - matchExpressions:
              - { key: topology.kubernetes.io/zone, operator: In, values: {{ sortAlpha . | toJson }} }
  {{- end }}
  topologySpreadConstraints:
    {{- if not .zone }}
    - topologyKey: topology.kubernetes.io/zone
      maxSkew: 1
      {{- if .minZones }}
      minDomains: {{ .minZones }}
      whenUnsatisfiable: DoNotSchedule
      {{- else }}
      whenUnsatisfiable: ScheduleAnyway
      {{- end }}
      labelSelector:
        matchLabels: {{- $selector | nindent 10 }}
    {{- end }}
    - topologyKey: kubernetes.io/hostname
      maxSkew: 1
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels: {{- $selector | nindent 10 }}
  containers:
    - name: onefold
      {{- include "onefold.containerBasics" (list $ .role) | nindent 6 }}
      args: {{- prepend .args "serve" | toYaml | nindent 8 }}
      envFrom:
        - configMapRef: { name: {{ include "onefold.name" $ }} }
      env:
        - name: POD_NAME
          valueFrom: { fieldRef: { fieldPath: metadata.name } }
        - name: POD_IP
          valueFrom: { fieldRef: { fieldPath: status.podIP } }
        {{- if and (eq .role "storage") (include "onefold.zoneFromMachine" $) }}
        # Kubernetes 1.35 copies this label from the machine; before that, the rollout pod does.
        # Until it is there, --zone is empty, and the process exits and is started again.
        - name: ZONE
          valueFrom: { fieldRef: { fieldPath: "metadata.labels['topology.kubernetes.io/zone']" } }
        {{- end }}
        {{- if $gateway }}
        - { name: ONEFOLD_ACCESS_KEY_FILE, value: /etc/onefold/keys/access-key }
        - { name: ONEFOLD_SECRET_KEY_FILE, value: /etc/onefold/keys/secret-key }
        {{- if $.Values.https.s3 }}
        - { name: ONEFOLD_HTTPS_CERT, value: /etc/onefold/https/tls.crt }
        - { name: ONEFOLD_HTTPS_KEY, value: /etc/onefold/https/tls.key }
        {{- end }}
        {{- with $.Values.buckets }}
        - { name: ONEFOLD_BUCKETS, value: {{ join "," . | quote }} }
        {{- end }}
        {{- end }}
      ports:
        {{- if $gateway }}
        - { name: s3, containerPort: 9000 }
        {{- end }}
        - { name: admin, containerPort: 9001 }
        - { name: cluster, containerPort: 9010 }
        - { name: raft, containerPort: 9011 }
        - { name: streams, containerPort: 9012 }
      startupProbe:
        httpGet: { path: /health, port: admin, scheme: {{ $scheme }} }
        periodSeconds: 5
        failureThreshold: 120
      livenessProbe:
        httpGet: { path: /health, port: admin, scheme: {{ $scheme }} }
        periodSeconds: 10
        timeoutSeconds: 5
        failureThreshold: 6
      readinessProbe:
        httpGet: { path: /ready, port: admin, scheme: {{ $scheme }} }
        periodSeconds: 5
        timeoutSeconds: 5
      {{- if $gateway }}
      # Lets the Service stop sending requests before the gateway stops taking them.
      lifecycle:
        preStop: { sleep: { seconds: 5 } }
      {{- end }}
      volumeMounts:
        - { name: data, mountPath: /var/lib/onefold }
        # LevelDB and zstd unpack their native libraries here.
        - { name: tmp, mountPath: /tmp }
        {{- range $volume, $secret := $secrets }}
        - { name: {{ $volume }}, mountPath: /etc/onefold/{{ $volume }}, readOnly: true }
        {{- end }}
  volumes:
    {{- if not (get $.Values .role).volume }}
    - name: data
      emptyDir: { sizeLimit: 64Mi }
    {{- end }}
    - name: tmp
      emptyDir: { sizeLimit: 256Mi }
    {{- range $volume, $secret := $secrets }}
    - name: {{ $volume }}
      secret:
        secretName: {{ quote $secret }}
        defaultMode: 288 # 0440
        {{- if and (eq $volume "tls") $.Values.clusterTls.existingSecret }}
        items:
          {{- range $file, $key := $.Values.clusterTls.existingSecretKeys }}
          - { key: {{ quote $key }}, path: {{ $file }}.pem }
          {{- end }}
        {{- end }}
    {{- end }}
{{- end -}}
