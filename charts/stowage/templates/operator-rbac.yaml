{{- $operator := list $ "operator" -}}
{{ include "stowage.account" $operator }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "stowage.metadata" $operator | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [secrets], verbs: [get, list, watch, create, update, patch, delete]}
  # The agents' reports on their caches.
  - {apiGroups: [""], resources: [configmaps], verbs: [list, watch]}
  # Leader election.
  - {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [get, create, update, patch]}
  # To replace the two pods of a node in turn.
  - {apiGroups: [""], resources: [pods], verbs: [get, list, watch, delete]}
  - {apiGroups: [apps], resources: [daemonsets, controllerrevisions], verbs: [get, list, watch]}
  # The gateways of VolumeExports.
  - {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [create, delete]}
  - {apiGroups: [""], resources: [services], verbs: [list]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "stowage.clusterMetadata" $operator | nindent 2 }}
rules:
  - {apiGroups: [stowage.dev], resources: [storagenetworks, storageslas], verbs: [get, list, watch, update, patch]}
  - {apiGroups: [stowage.dev], resources: [storagenetworks/status, storageslas/status], verbs: [get, update, patch]}
  - {apiGroups: [storage.k8s.io], resources: [storageclasses], verbs: [get, list, watch, create, update, delete]}
  # The keys that encrypted SLAs name, in their own namespaces. An empty list of names would allow every Secret.
  - {apiGroups: [""], resources: [secrets], resourceNames: {{ toJson (default (list "stowage-encryption") .Values.encryptionSecretNames) }}, verbs: [get]}
  - {apiGroups: [stowage.dev], resources: [cachewarmups], verbs: [get, list, watch]}
  - {apiGroups: [stowage.dev], resources: [cachewarmups/status], verbs: [update]}
  - {apiGroups: [stowage.dev], resources: [volumeexports, volumesources], verbs: [get, list, watch, update, patch]}
  - {apiGroups: [stowage.dev], resources: [volumeexports/status, volumesources/status], verbs: [get, update, patch]}
  - {apiGroups: [stowage.dev], resources: [volumesources/finalizers], verbs: [update]}
  # The workers of VolumeSources run in their tenants' namespaces.
  - {apiGroups: [apps], resources: [deployments], verbs: [get, create, patch, delete]}
  - {apiGroups: [""], resources: [services], verbs: [get, create, patch, delete]}
  - {apiGroups: [""], resources: [secrets], verbs: [create]}
  # Why a worker or a gateway is not ready.
  - {apiGroups: [""], resources: [pods, events], verbs: [list]}
  # An export holds up the deletion of its claim.
  - {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [patch]}
  # A gateway has a PersistentVolume of its own.
  - {apiGroups: [""], resources: [persistentvolumes], verbs: [create, delete]}
  # The volume that a resource's claim is bound to.
  - {apiGroups: [""], resources: [persistentvolumeclaims, persistentvolumes], verbs: [get]}
  # A store's key stays until its last PersistentVolume and snapshot have gone.
  - {apiGroups: [snapshot.storage.k8s.io], resources: [volumesnapshotcontents], verbs: [list]}
  - {apiGroups: [""], resources: [persistentvolumes], verbs: [list]}
  - {apiGroups: [""], resources: [nodes], verbs: [get, list, watch, patch]}
  - {apiGroups: [""], resources: [events], verbs: [get, create, update, patch]}
{{- range .Values.cephSecrets }}
{{- $name := printf "stowage-operator-%s" (sha256sum .name | trunc 10) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}
  namespace: {{ .namespace | quote }}
  labels:
    {{- include "stowage.labels" $operator | nindent 4 }}
rules:
  - {apiGroups: [""], resources: [secrets], resourceNames: [{{ .name | quote }}], verbs: [get]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}
  namespace: {{ .namespace | quote }}
  labels:
    {{- include "stowage.labels" $operator | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: stowage-operator, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
