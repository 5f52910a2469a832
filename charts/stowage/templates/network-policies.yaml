{{- if (.Values.networkPolicies).enabled }}
{{- range list "operator" "controller" "node" "agent" }}
{{- $component := list $ . }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "stowage.metadata" $component | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "stowage.selector" $component | nindent 6 }}
  {{- /* The node service makes no connection at all. */}}
  {{- $confined := or (eq . "node") $.Values.networkPolicies.egress }}
  policyTypes: [Ingress{{ if $confined }}, Egress{{ end }}]
  {{- $agents := list (dict "podSelector" (dict "matchLabels" (include "stowage.selector" (list $ "agent") | fromYaml))) }}
  {{- $peerPort := list (dict "port" (int $.Values.cache.peerPort)) }}
  {{- $ingress := list }}
  {{- $egress := ternary (list) (default list $.Values.networkPolicies.egress) (eq . "node") }}
  {{- /* A rule with no sources would admit everyone. */}}
  {{- with $.Values.networkPolicies.metricsFrom }}
  {{- $ingress = append $ingress (dict "from" . "ports" (list (dict "port" 8080))) }}
  {{- end }}
  {{- if eq . "agent" }}
  {{- $ingress = append $ingress (dict "from" $agents "ports" $peerPort) }}
  {{- $egress = append $egress (dict "to" $agents "ports" $peerPort) }}
  {{- end }}
  {{- if and (eq . "operator") ($.Values.portal).hosts $.Values.networkPolicies.portalFrom }}
  {{- $ingress = append $ingress (dict "from" $.Values.networkPolicies.portalFrom "ports" (list (dict "port" 8081))) }}
  {{- end }}
  {{- if has . (list "operator" "agent") }}
  {{- /* The workers of VolumeSources, in the tenants' namespaces. */}}
  {{- $workers := dict "namespaceSelector" (dict) "podSelector" (dict "matchLabels" (dict "app.kubernetes.io/component" "source")) }}
  {{- $egress = append $egress (dict "to" (list $workers) "ports" (list (dict "port" 8443))) }}
  {{- end }}
  ingress: {{ toJson $ingress }}
  {{- if $confined }}
  egress: {{ toJson $egress }}
  {{- end }}
{{- end }}
{{- end }}
