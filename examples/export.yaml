# Serves pvc.yaml over NFS at one site. These networks hold the sandbox's pods and a made-up office.
apiVersion: stowage.dev/v1alpha1
kind: VolumeExport
metadata:
  name: office
  namespace: default
spec:
  claimName: footage
  site: nyc
  allowedNetworks: [10.244.0.0/16, 192.0.2.0/24]
