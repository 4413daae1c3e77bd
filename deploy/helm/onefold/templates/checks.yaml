{{/* Refuses values that would leave the cluster unable to write, or take data away. Renders nothing. */}}
{{- $pods := int .Values.storage.pods }}
{{- $replicas := int .Values.replicas }}
{{- $zones := len .Values.zones }}
{{- if lt $pods $replicas }}
{{- fail (printf "%d replicas need as many storage pods, but storage.pods is %d" $replicas $pods) }}
{{- else if and $zones (lt $zones $replicas) }}
{{- fail (printf "%d replicas need as many zones, but zones lists %d" $replicas $zones) }}
{{- else if lt $pods $zones }}
{{- fail (printf "%d zones need as many storage pods, but storage.pods is %d" $zones $pods) }}
{{- end }}

{{- /* A changed list of zones removes pods as surely as a lower number does. */}}
{{- $name := include "onefold.name" . }}
{{- $wanted := include "onefold.storageSets" . | fromYaml }}
{{- $undrained := list }}
{{- range $set := (lookup "apps/v1" "StatefulSet" .Release.Namespace "").items }}
{{- $has := int $set.spec.replicas }}
{{- if eq (toString $set.spec.serviceName) (print $name "-storage") }}
{{- range untilStep (dig $set.metadata.name "pods" 0 $wanted | int) $has 1 }}
{{- $pod := print $set.metadata.name "-" . }}
{{- if not (has $pod $.Values.storage.drainedPods) }}{{ $undrained = append $undrained $pod }}{{ end }}
{{- end }}
{{- else if and (eq $set.metadata.name (print $name "-oracle")) (lt (int $.Values.oracle.pods) $has) }}
{{- fail (printf "the cluster has %d oracles, and removing some at once could cost the catalog its majority; set oracle.pods to %d" $has $has) }}
{{- end }}
{{- end }}
{{- with $undrained }}
{{- fail (printf "this would remove storage pods that may hold data: %s. Check zones and storage.pods, or run `onefold drain` for their nodes and list them in storage.drainedPods" (join ", " .)) }}
{{- end }}
