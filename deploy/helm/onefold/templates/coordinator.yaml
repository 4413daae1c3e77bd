{{ include "onefold.deployment" (list . "coordinator") }}
---
{{ include "onefold.disruptionBudget" (list . "coordinator") }}
