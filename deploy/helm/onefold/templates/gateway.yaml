apiVersion: v1
kind: Service
metadata:
  {{- include "onefold.metadata" (list . "s3") | nindent 2 }}
  {{- with .Values.gateway.serviceAnnotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.gateway.serviceType }}
  selector: {{- include "onefold.selector" (list . "gateway") | nindent 4 }}
  ports:
    - { name: s3, port: 9000, targetPort: s3, appProtocol: {{ .Values.https.s3 | ternary "https" "http" }} }
---
apiVersion: v1
kind: Service
metadata: {{- include "onefold.metadata" (list . "admin") | nindent 2 }}
spec:
  # The dashboard is needed most when the cluster is not ready.
  publishNotReadyAddresses: true
  # Its charts of traffic are those of one gateway.
  sessionAffinity: ClientIP
  selector: {{- include "onefold.selector" (list . "gateway") | nindent 4 }}
  ports:
    - { name: admin, port: 9001, targetPort: admin, appProtocol: {{ .Values.https.admin | ternary "https" "http" }} }
---
{{ include "onefold.deployment" (list . "gateway") }}
---
{{ include "onefold.disruptionBudget" (list . "gateway") }}
