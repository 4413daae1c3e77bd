{{- $fromMachine := include "onefold.zoneFromMachine" . -}}
{{ include "onefold.headlessService" (list . "storage") }}
{{- range $name, $set := include "onefold.storageSets" . | fromYaml }}
{{- $zone := $set.zone | default (empty $fromMachine | ternary "$(POD_NAME)" "$(ZONE)") }}
{{- $args := list "--roles=node" "--nodes=1" (printf "--advertise=$(POD_NAME).%s-storage" (include "onefold.name" $)) (print "--zone=" $zone) }}
{{- $minZones := empty $fromMachine | ternary 0 $.Values.replicas }}
---
{{ include "onefold.statefulSet" (dict "root" $ "role" "storage" "name" $name "pods" $set.pods "args" $args "zone" $set.zone "minZones" $minZones) }}
{{- end }}
---
# Placement is random, so pods in different zones always share some extent. With one pod evicted and
# another failing, that extent still has its third replica, or four fragments of 4+2.
{{ include "onefold.disruptionBudget" (list . "storage") }}
