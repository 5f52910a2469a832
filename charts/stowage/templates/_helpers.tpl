{{/* The driver's name is cluster-wide, so a cluster has one release, and names need no release prefix. */}}

{{/* These take (list $ COMPONENT). */}}
{{- define "stowage.selector" -}}
app.kubernetes.io/name: stowage
app.kubernetes.io/component: {{ index . 1 }}
{{- end }}

{{- define "stowage.labels" -}}
{{- $ := index . 0 -}}
{{ include "stowage.selector" . }}
app.kubernetes.io/instance: {{ $.Release.Name | quote }}
app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ $.Release.Service }}
{{- end }}

{{- define "stowage.metadata" -}}
name: stowage-{{ index . 1 }}
namespace: {{ (index . 0).Release.Namespace | quote }}
labels:
  {{- include "stowage.labels" . | nindent 2 }}
{{- end }}

{{/* Takes (list $ COMPONENT LABELS). */}}
{{- define "stowage.metadataWith" -}}
{{- $metadata := include "stowage.metadata" . | fromYaml -}}
{{- $_ := set $metadata "labels" (merge (dict) (default dict (index . 2)) $metadata.labels) -}}
{{- toYaml $metadata }}
{{- end }}

{{- define "stowage.clusterMetadata" -}}
name: stowage-{{ index . 1 }}
labels:
  {{- include "stowage.labels" . | nindent 2 }}
{{- end }}

{{/* A service account, bound to the Role and the ClusterRole of its own name. */}}
{{- define "stowage.account" -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "stowage.metadata" . | nindent 2 }}
{{- range $kind, $metadata := dict "Role" "stowage.metadata" "ClusterRole" "stowage.clusterMetadata" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- include $metadata $ | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: stowage-{{ index $ 1 }}
subjects:
  - kind: ServiceAccount
    name: stowage-{{ index $ 1 }}
    namespace: {{ (index $ 0).Release.Namespace | quote }}
{{- end }}
{{- end }}

{{/* Takes (list $ COMPONENT PLACEMENT). */}}
{{- define "stowage.pod" -}}
{{- $placement := index . 2 -}}
serviceAccountName: stowage-{{ index . 1 }}
enableServiceLinks: false
imagePullSecrets: {{ toJson (index . 0).Values.imagePullSecrets }}
priorityClassName: {{ $placement.priorityClassName | quote }}
nodeSelector: {{ merge (dict "kubernetes.io/os" "linux") (default dict $placement.nodeSelector) | toJson }}
tolerations: {{ toJson $placement.tolerations }}
{{- end }}

{{/*
Takes (list $ COMPONENT JVM_FLAGS), and ends inside the list of environment variables.

Ending a process costs more than waiting for it, so liveness allows three minutes without an answer. There is no
start-up probe, which would only delay readiness.
*/}}
{{- define "stowage.container" -}}
{{- $ := index . 0 -}}
{{- $component := index . 1 -}}
name: {{ $component }}
image: {{ include "stowage.image" $ | quote }}
imagePullPolicy: {{ $.Values.image.pullPolicy }}
args: [{{ $component }}]
resources: {{ toJson (index $.Values $component).resources }}
ports:
  - {name: http, containerPort: 8080}
  {{- if eq $component "agent" }}
  - {name: peers, containerPort: {{ $.Values.cache.peerPort }}}
  {{- end }}
readinessProbe:
  httpGet: {path: /q/health/ready, port: http}
  periodSeconds: 2
  timeoutSeconds: 10
  failureThreshold: 2
livenessProbe:
  httpGet: {path: /q/health/live, port: http}
  periodSeconds: 20
  timeoutSeconds: 15
  failureThreshold: 9
env:
  - name: JAVA_TOOL_OPTIONS
    value: {{ printf "-XX:+ExitOnOutOfMemoryError %s" (index . 2) | quote }}
  - name: STOWAGE_NAMESPACE
    valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
  {{- if eq $component "operator" }}
  - name: STOWAGE_WORKLOADS
    value: {{ include "stowage.workloads" $ | quote }}
  {{- end }}
  {{- if has $component (list "node" "agent") }}
  - name: STOWAGE_NODE_NAME
    valueFrom: {fieldRef: {fieldPath: spec.nodeName}}
  - name: STOWAGE_POD_IP
    valueFrom: {fieldRef: {fieldPath: status.podIP}}
  {{- end }}
{{- end }}

{{- define "stowage.image" -}}
{{ .Values.image.repository }}:{{ default .Chart.AppVersion .Values.image.tag }}
{{- end }}

{{/* The values for the pods that the operator makes, as JSON. An upgrade with --reuse-values may lack "nfs". */}}
{{- define "stowage.workloads" -}}
{{- $nfs := dict
      "exportsPerNamespace" 16
      "serviceType" "ClusterIP"
      "serviceAnnotations" dict
      "loadBalancerClass" ""
      "seccompProfile" (dict "type" "Unconfined")
      "resources" (dict "requests" (dict "cpu" "20m" "memory" "64Mi") "limits" (dict "memory" "1Gi"))
      "tolerations" list }}
{{- range $key, $value := .Values.nfs }}
{{- $_ := set $nfs $key $value }}
{{- end }}
{{- dict "image" (include "stowage.image" .) "pullPolicy" .Values.image.pullPolicy "pullSecrets" .Values.imagePullSecrets "nfs" $nfs | toJson }}
{{- end }}

{{/* Takes a user id. */}}
{{- define "stowage.unprivileged" -}}
securityContext:
  runAsUser: {{ . }}
  runAsGroup: {{ . }}
  runAsNonRoot: {{ ne . 0 }}
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
  seccompProfile: {type: RuntimeDefault}
{{- end }}
