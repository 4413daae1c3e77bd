{{- $name := print (include "onefold.name" .) "-oracle" -}}
{{- $args := list "--roles=oracle" (print "--advertise=$(POD_NAME)." $name) -}}
{{- $zones := len .Values.zones | default (.Values.zoneFromMachine | ternary .Values.replicas 0) -}}
{{ include "onefold.headlessService" (list . "oracle") }}
---
{{ include "onefold.statefulSet" (dict "root" . "role" "oracle" "name" $name "pods" .Values.oracle.pods "args" $args "minZones" (min $zones .Values.oracle.pods)) }}
---
# A pod is ready only while its oracle votes and has caught up.
{{ include "onefold.disruptionBudget" (list . "oracle") }}
