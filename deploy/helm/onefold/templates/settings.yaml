apiVersion: v1
kind: ConfigMap
metadata: {{- include "onefold.metadata" (list . "") | nindent 2 }}
data: {{- include "onefold.settings" . | nindent 2 }}
