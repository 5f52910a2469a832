# The chart's values for network.yaml. `stowage image` prints those of the image.
cephSecrets:
  - {namespace: stowage-admin, name: ceph}
