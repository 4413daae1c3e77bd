{{/* Each Secret keeps the data that it has in the cluster. Only what is missing there is generated. */}}
{{- define "onefold.secret" }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "onefold.metadata" (list .root .suffix) | nindent 2 }}
  annotations:
    # The volumes outlive an uninstall, so what opens them must too.
    helm.sh/resource-policy: keep
data: {{- toYaml .data | nindent 2 }}
{{- end }}

{{- $name := include "onefold.name" . }}
{{- $mounted := include "onefold.secrets" . | fromYaml }}
{{- $kept := dict }}
{{- range list "keys" "admin" "encryption" "ca" "tls" "https" }}
{{- $_ := set $kept . (lookup "v1" "Secret" $.Release.Namespace (print $name "-" .)).data }}
{{- end }}

{{- if not .Values.rootKeys.existingSecret }}
{{- $new := dict "access-key" (b64enc "root") "secret-key" (randAlphaNum 40 | b64enc) }}
{{- include "onefold.secret" (dict "root" . "suffix" "keys" "data" ($kept.keys | default $new)) }}
{{- end }}

{{- if not .Values.adminToken.existingSecret }}
{{- $new := dict "token" (randAlphaNum 40 | b64enc) }}
{{- include "onefold.secret" (dict "root" . "suffix" "admin" "data" ($kept.admin | default $new)) }}
{{- end }}

{{- if and $mounted.encryption (not .Values.encryption.existingSecret) }}
{{- $settings := (lookup "v1" "ConfigMap" .Release.Namespace $name).data | default dict }}
{{- if and $settings.ONEFOLD_ENCRYPTION_KEY_FILE (not $kept.encryption) }}
{{- fail (printf "the cluster has an encryption key, but the Secret %s is missing; restore it, or set encryption.existingSecret" $mounted.encryption) }}
{{- end }}
{{- $new := dict "key" (randAlphaNum 64 | sha256sum | b64enc) }}
{{- include "onefold.secret" (dict "root" . "suffix" "encryption" "data" ($kept.encryption | default $new)) }}
{{- end }}

{{- $makeTls := not .Values.clusterTls.existingSecret }}
{{- $makeHttps := and $mounted.https (not .Values.https.existingSecret) }}
{{- if or $makeTls $makeHttps }}
{{- /* No pod mounts the authority's key. It issues the certificate of a Secret that was deleted. */}}
{{- $ca := genPrivateKey "ecdsa" | genCAWithKey (print "Onefold " (randAlphaNum 16)) 10950 }}
{{- with $kept.ca }}
{{- $ca = buildCustomCert (get . "ca.pem") (get . "ca-key.pem") }}
{{- end }}
{{- include "onefold.secret" (dict "root" . "suffix" "ca" "data" (dict "ca.pem" (b64enc $ca.Cert) "ca-key.pem" (b64enc $ca.Key))) }}

{{- if $makeTls }}
{{- $cert := genPrivateKey "ecdsa" | genSignedCertWithKey "Onefold process" nil nil 1825 $ca }}
{{- $new := dict "ca.pem" (b64enc $ca.Cert) "cert.pem" (b64enc $cert.Cert) "key.pem" (b64enc $cert.Key) }}
{{- include "onefold.secret" (dict "root" . "suffix" "tls" "data" ($kept.tls | default $new)) }}
{{- end }}

{{- if $makeHttps }}
{{- $hosts := concat (list "localhost" .Values.ingress.s3.host .Values.ingress.admin.host) .Values.https.extraNames }}
{{- range $service := list (print $name "-s3") (print $name "-admin") }}
{{- $qualified := print $service "." $.Release.Namespace }}
{{- $hosts = concat $hosts (list $service $qualified (print $qualified ".svc") (print $qualified ".svc.cluster.local")) }}
{{- end }}
{{- $hosts = compact $hosts | uniq }}
{{- /* macOS and iOS refuse a server's certificate that lasts longer than 825 days. */}}
{{- $cert := genPrivateKey "ecdsa" | genSignedCertWithKey $name (list "127.0.0.1") $hosts 825 $ca }}
{{- $data := dict "ca.crt" (b64enc $ca.Cert) "tls.crt" (b64enc $cert.Cert) "tls.key" (b64enc $cert.Key) "hosts" (join "," $hosts | b64enc) }}
{{- if and $kept.https (eq (get $kept.https "hosts") $data.hosts) }}
{{- $data = $kept.https }}
{{- end }}
{{- include "onefold.secret" (dict "root" . "suffix" "https" "data" $data) }}
{{- end }}
{{- end }}
