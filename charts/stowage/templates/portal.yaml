{{- $portal := list $ "portal" -}}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "stowage.clusterMetadata" $portal | nindent 2 }}
rules:
  # Who calls, and what they may do.
  - {apiGroups: [authentication.k8s.io], resources: [tokenreviews], verbs: [create]}
  - {apiGroups: [authorization.k8s.io], resources: [subjectaccessreviews], verbs: [create]}
  # The authority that signs the cluster's client certificates, which the API server publishes in kube-system.
  - {apiGroups: [""], resources: [configmaps], resourceNames: [extension-apiserver-authentication], verbs: [get]}
  # Shown only to a caller who may list them too.
  - {apiGroups: [""], resources: [persistentvolumeclaims, events], verbs: [list]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  {{- include "stowage.clusterMetadata" $portal | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: stowage-portal}
subjects:
  - {kind: ServiceAccount, name: stowage-operator, namespace: {{ .Release.Namespace | quote }}}
{{- if (.Values.portal).hosts }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "stowage.metadata" $portal | nindent 2 }}
spec:
  # The portal is most needed while Ceph is down, which makes the operator unready.
  publishNotReadyAddresses: true
  selector:
    {{- include "stowage.selector" (list $ "operator") | nindent 4 }}
  ports:
    - {name: http, port: 80, targetPort: 8081}
{{- end }}
