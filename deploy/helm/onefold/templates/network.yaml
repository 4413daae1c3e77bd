{{- if .Values.networkPolicy.enabled }}
{{- $pods := include "onefold.releaseSelector" . -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "onefold.metadata" (list . "") | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- $pods | nindent 6 }}
    # The rollout pod listens on no port, and calls the API server, whose address differs by cluster.
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: NotIn, values: [rollout] }
  policyTypes: [Ingress, Egress]
  ingress:
    # The cluster's own ports, from its own pods.
    - from:
        - podSelector:
            matchLabels: {{- $pods | nindent 14 }}
      ports:
        - { port: 9010, endPort: 9012 }
    # S3, from anywhere: requests are signed.
    - ports:
        - { port: 9000 }
    {{- with .Values.networkPolicy.adminFrom }}
    - from: {{- toYaml . | nindent 8 }}
      ports:
        - { port: 9001 }
    {{- end }}
  egress:
    - to:
        - podSelector:
            matchLabels: {{- $pods | nindent 14 }}
      ports:
        - { port: 9010, endPort: 9012 }
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
{{- end }}
