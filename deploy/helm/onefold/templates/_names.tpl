{{/* The prefix of every name. It leaves room for "-storage-" and a zone in a StatefulSet's 52 characters. */}}
{{- define "onefold.name" -}}
{{- $name := contains "onefold" .Release.Name | ternary .Release.Name (print .Release.Name "-onefold") -}}
{{- include "onefold.shortName" (list $name 36) -}}
{{- end -}}

{{/* Takes a name and a length. A name that must change to be a DNS label of that length gains a hash, so it stays unique. */}}
{{- define "onefold.shortName" -}}
{{- $name := first . -}}
{{- $label := regexReplaceAll "[^a-z0-9-]" (lower $name) "-" -}}
{{- if and (eq $label $name) (le (len $name) (last .)) -}}
{{ $name }}
{{- else -}}
{{ trunc (sub (last .) 7 | int) $label }}-{{ sha256sum $name | trunc 6 }}
{{- end -}}
{{- end -}}

{{/* Selects all pods of the release. */}}
{{- define "onefold.releaseSelector" -}}
app.kubernetes.io/name: onefold
{{- if not .Values.plainManifests }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}
{{- end -}}

{{/* Takes the root and a role. Selects the pods of that role. */}}
{{- define "onefold.selector" -}}
{{ include "onefold.releaseSelector" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "onefold.labels" -}}
{{ include "onefold.releaseSelector" . }}
{{- if not .Values.plainManifests }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ print .Chart.Name "-" .Chart.Version | replace "+" "_" }}
{{- end }}
{{- end -}}

{{/* Takes the root and what follows the prefix. The name, namespace and, last, the labels of a resource. */}}
{{- define "onefold.metadata" -}}
{{- $ := first . -}}
name: {{ list (include "onefold.name" $) (last .) | compact | join "-" }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "onefold.labels" $ | nindent 2 }}
{{- end -}}

{{/* The name of each Secret that pods mount, as YAML. */}}
{{- define "onefold.secrets" -}}
{{- $name := include "onefold.name" . -}}
keys: {{ .Values.rootKeys.existingSecret | default (print $name "-keys") | quote }}
admin: {{ .Values.adminToken.existingSecret | default (print $name "-admin") | quote }}
tls: {{ .Values.clusterTls.existingSecret | default (print $name "-tls") | quote }}
{{- if or .Values.https.s3 .Values.https.admin }}
https: {{ .Values.https.existingSecret | default (print $name "-https") | quote }}
{{- end }}
{{- if or .Values.encryption.enabled .Values.encryption.existingSecret }}
encryption: {{ .Values.encryption.existingSecret | default (print $name "-encryption") | quote }}
{{- end }}
{{- end -}}

{{/* The StatefulSets of the storage pods, as YAML: the pods and the zone of each, by its name. */}}
{{- define "onefold.storageSets" -}}
{{- $prefix := print (include "onefold.name" .) "-storage" -}}
{{- $pods := int .Values.storage.pods -}}
{{- $zones := len .Values.zones -}}
{{- range $index, $zone := deepCopy .Values.zones | sortAlpha }}
{{ include "onefold.shortName" (list (print $prefix "-" $zone) 52) }}:
  zone: {{ quote $zone }}
  pods: {{ add (div $pods $zones) (lt $index (mod $pods $zones) | ternary 1 0) }}
{{- else }}
{{ $prefix }}:
  pods: {{ $pods }}
{{- end }}
{{- end -}}

{{/* Not empty if the storage pods take their zones from their machines. */}}
{{- define "onefold.zoneFromMachine" -}}
{{- if and .Values.zoneFromMachine (not .Values.zones) }}true{{ end -}}
{{- end -}}
