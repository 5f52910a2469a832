# Two folders of the claim in pvc.yaml. Put in your own bucket, and make its Secret first:
#   kubectl create secret generic s3-keys --from-file=AWS_ACCESS_KEY_ID --from-file=AWS_SECRET_ACCESS_KEY
apiVersion: stowage.dev/v1alpha1
kind: VolumeSource
metadata: {name: raw, namespace: default}
spec:
  claimName: footage
  folder: /raw
  s3:
    endpoint: https://s3.example.com
    bucket: media
    prefix: footage/2026
    secretName: s3-keys
  direction: Both
  interval: 5m
  lazy: true
  exclude: ["*.tmp", private/]
---
# On a device: stowage sync ~/designs --source designs
apiVersion: stowage.dev/v1alpha1
kind: VolumeSource
metadata: {name: designs, namespace: default}
spec:
  claimName: footage
  folder: /designs
  devices: {}
