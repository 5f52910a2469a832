{{- $agent := list $ "agent" -}}
{{ include "stowage.account" $agent }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "stowage.metadata" $agent | nindent 2 }}
rules:
  # The keys of the stores.
  - {apiGroups: [""], resources: [secrets], verbs: [get, list, watch]}
  # The agent's report on its cache.
  - {apiGroups: [""], resources: [configmaps], verbs: [get, create, update]}
  # The addresses of the other agents.
  - {apiGroups: [""], resources: [pods], verbs: [list, watch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "stowage.clusterMetadata" $agent | nindent 2 }}
rules:
  # The stores and sites of each node.
  - {apiGroups: [""], resources: [nodes], verbs: [get, list, watch]}
  # Whether the owner of a volume shares it with the namespace of a pod.
  - {apiGroups: [""], resources: [persistentvolumeclaims, persistentvolumes], verbs: [get]}
  - {apiGroups: [stowage.dev], resources: [cachewarmups], verbs: [get, list, watch]}
  - {apiGroups: [stowage.dev], resources: [cachewarmups/status], verbs: [update]}
  - {apiGroups: [""], resources: [events], verbs: [create]}
