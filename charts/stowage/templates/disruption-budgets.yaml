{{- /* A drain leaves the DaemonSets' pods alone, so they need no budget. */ -}}
{{- if dig "enabled" true (default dict .Values.disruptionBudgets) }}
{{- range list "operator" "controller" }}
{{- $component := list $ . }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "stowage.metadata" $component | nindent 2 }}
spec:
  # Mounts need neither, so a single replica must not hold up a drain. Of several, one goes at a time.
  maxUnavailable: 1
  # The operator is unready while Ceph is away, and a drain may be the cure.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "stowage.selector" $component | nindent 6 }}
{{- end }}
{{- end }}
