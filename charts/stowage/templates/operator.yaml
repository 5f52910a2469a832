{{- $operator := list $ "operator" -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "stowage.metadata" $operator | nindent 2 }}
spec:
  replicas: {{ default 1 .Values.operator.replicas }}
  {{- if gt (int .Values.operator.replicas) 1 }}
  # One replica leads and the others stand by. One may be unavailable, since the leader is unready while Ceph is.
  strategy: {type: RollingUpdate, rollingUpdate: {maxSurge: 0, maxUnavailable: 1}}
  {{- else }}
  # The old pod gives up its lease before the new one asks for it.
  strategy: {type: Recreate}
  {{- end }}
  selector:
    matchLabels:
      {{- include "stowage.selector" $operator | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "stowage.labels" $operator | nindent 8 }}
    spec:
      {{- include "stowage.pod" (append $operator .Values.operator) | nindent 6 }}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    {{- include "stowage.selector" $operator | nindent 20 }}
      containers:
        - {{ include "stowage.container" (append $operator "-XX:MaxRAMPercentage=40") | indent 10 | trim }}
            - {name: STOWAGE_REPLACE_AFTER, value: {{ .Values.replaceAfter | quote }}}
            - {name: STOWAGE_CERTIFICATE_ROTATION, value: {{ default "720h" .Values.cache.certificateRotation | quote }}}
            {{- with (.Values.portal).hosts }}
            - {name: STOWAGE_PORTAL_HOSTS, value: {{ join "," . | quote }}}
            {{- end }}
          {{- include "stowage.unprivileged" 65532 | nindent 10 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
