{{- if .Capabilities.APIVersions.Has "snapshot.storage.k8s.io/v1" }}
# One class serves every SLA, since a snapshot stays in the store of its volume.
apiVersion: snapshot.storage.k8s.io/v1
kind: VolumeSnapshotClass
metadata:
  name: stowage
  labels:
    {{- include "stowage.labels" (list $ "controller") | nindent 4 }}
  annotations:
    # The default for this driver's volumes alone.
    snapshot.storage.kubernetes.io/is-default-class: "true"
driver: csi.stowage.dev
deletionPolicy: Delete
{{- end }}
