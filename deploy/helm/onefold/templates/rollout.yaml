{{- if .Values.rollout.enabled }}
{{- $name := print (include "onefold.name" .) "-rollout" }}
{{- $labelZones := include "onefold.zoneFromMachine" . }}
{{- $selector := list }}
{{- range $label, $value := include "onefold.releaseSelector" . | fromYaml }}
{{- $selector = append $selector (print $label "=" $value) }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "onefold.metadata" (list . "rollout") | nindent 2 }}
spec:
  replicas: 1
  selector:
    matchLabels: {{- include "onefold.selector" (list . "rollout") | nindent 6 }}
  template:
    metadata:
      labels: {{- include "onefold.selector" (list . "rollout") | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "onefold.podBasics" (list . "rollout") | nindent 6 }}
      serviceAccountName: {{ $name }}
      containers:
        - name: onefold
          {{- include "onefold.containerBasics" (list . "rollout") | nindent 10 }}
          args:
            - rollout
            - --namespace=$(NAMESPACE)
            - --selector={{ join "," $selector }}
            - --settle={{ .Values.rollout.settle }}
            {{- if $labelZones }}
            - --label-zones
            {{- end }}
          env:
            - name: NAMESPACE
              valueFrom: { fieldRef: { fieldPath: metadata.namespace } }
---
apiVersion: v1
kind: ServiceAccount
metadata: {{- include "onefold.metadata" (list . "rollout") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {{- include "onefold.metadata" (list . "rollout") | nindent 2 }}
rules:
  - { apiGroups: [apps], resources: [statefulsets], verbs: [list] }
  - { apiGroups: [""], resources: [pods], verbs: [list, delete{{ if $labelZones }}, patch{{ end }}] }
  - { apiGroups: [""], resources: [pods/eviction], verbs: [create] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {{- include "onefold.metadata" (list . "rollout") | nindent 2 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }} }
subjects:
  - { kind: ServiceAccount, name: {{ $name }}, namespace: {{ quote .Release.Namespace }} }
{{- if $labelZones }}
{{- $clusterName := print $name "." .Release.Namespace }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $clusterName }}
  labels: {{- include "onefold.labels" . | nindent 4 }}
rules:
  - { apiGroups: [""], resources: [nodes], verbs: [get] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $clusterName }}
  labels: {{- include "onefold.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $clusterName }} }
subjects:
  - { kind: ServiceAccount, name: {{ $name }}, namespace: {{ quote .Release.Namespace }} }
{{- end }}
{{- end }}
