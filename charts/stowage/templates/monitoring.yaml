{{- $monitoring := list $ "monitoring" -}}
{{- with (.Values.monitoring).podMonitor }}
{{- if .enabled }}
---
# Pods and not a Service, which would hide the operator just when it has lost Ceph.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "stowage.metadataWith" (append $monitoring .labels) | nindent 2 }}
spec:
  # Makes the job "stowage", which the alerts name.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: {app.kubernetes.io/name: stowage}
  podMetricsEndpoints:
    - port: http
      path: /q/metrics
      interval: {{ default "30s" .interval | quote }}
      relabelings:
        - {sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component], targetLabel: component}
        - {sourceLabels: [__meta_kubernetes_pod_node_name], targetLabel: node}
{{- end }}
{{- end }}
{{- with (.Values.monitoring).alerts }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "stowage.metadataWith" (append $monitoring .labels) | nindent 2 }}
spec:
  {{- $.Files.Get "monitoring/alerts.yaml" | nindent 2 }}
{{- end }}
{{- end }}
{{- with (.Values.monitoring).dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "stowage.metadataWith" (append $monitoring .labels) | nindent 2 }}
data:
  stowage.json: {{ $.Files.Get "monitoring/dashboard.json" | quote }}
{{- end }}
{{- end }}
