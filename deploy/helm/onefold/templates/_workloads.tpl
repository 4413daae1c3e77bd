{{/* A StatefulSet. Takes the dict of "onefold.pod", with its name and its number of pods. */}}
{{- define "onefold.statefulSet" -}}
{{- $ := .root -}}
{{- $volume := (get $.Values .role).volume -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ .name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "onefold.labels" $ | nindent 4 }}
    app.kubernetes.io/component: {{ .role }}
spec:
  replicas: {{ .pods }}
  serviceName: {{ include "onefold.name" $ }}-{{ .role }}
  # In order, one pod that cannot start would keep all later ones from starting.
  podManagementPolicy: Parallel
  # A rolling update would not wait for other pods that are down. The rollout pod does.
  updateStrategy:
    type: OnDelete
    {{- if $.Values.plainManifests }}
    # Lets "kubectl apply" clear the default of a StatefulSet that had a rolling update.
    rollingUpdate: null
    {{- end }}
  selector:
    matchLabels:
      {{- include "onefold.selector" (list $ .role) | nindent 6 }}
      {{- with .zone }}
      onefold-zone: {{ quote . }}
      {{- end }}
  template: {{- include "onefold.pod" . | nindent 4 }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $volume.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ $volume.size }} }
{{- end -}}

{{/* Takes the root and a role that keeps nothing. Its Deployment. */}}
{{- define "onefold.deployment" -}}
{{- $ := first . -}}
{{- $role := last . -}}
{{- $args := list (print "--roles=" $role) "--advertise=$(POD_IP)" -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "onefold.metadata" . | nindent 2 }}
spec:
  replicas: {{ (get $.Values $role).pods }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "onefold.selector" . | nindent 6 }}
  template: {{- include "onefold.pod" (dict "root" $ "role" $role "args" $args) | nindent 4 }}
{{- end -}}

{{/* Takes the root and a role. The Service that gives each of its pods a name. */}}
{{- define "onefold.headlessService" -}}
apiVersion: v1
kind: Service
metadata: {{- include "onefold.metadata" . | nindent 2 }}
spec:
  clusterIP: None
  # No pod is ready until it has found the others by name.
  publishNotReadyAddresses: true
  selector: {{- include "onefold.selector" . | nindent 4 }}
  ports:
    - { name: cluster, port: 9010 }
{{- end -}}

{{/* Takes the root and a role. Lets one of its pods be evicted at a time, in all zones together. */}}
{{- define "onefold.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "onefold.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "onefold.selector" . | nindent 6 }}
{{- end -}}
