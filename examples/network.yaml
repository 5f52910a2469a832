# Two sites on opposite coasts, each with a wide and a narrow link to storage.
#
#             400          300         400
#   new-york ----- chicago ---- denver ----- san-francisco
#       \                                      /
#        `-------- atlanta ---- dallas -------'
#             240          200         240            (Mbps)
apiVersion: stowage.dev/v1alpha1
kind: StorageNetwork
metadata:
  name: backbone
spec:
  ceph:
    # Not in Stowage's own namespace, whose Secrets every node can read. values.yaml lets the operator read this one.
    secretRef: {namespace: stowage-admin, name: ceph}
  headroomPercent: 10
  storageNodes:
  - {name: chi-1, location: chicago}
  - {name: den-1, location: denver}
  - {name: atl-1, location: atlanta}
  - {name: dal-1, location: dallas}
  edgeSites:
  - {name: nyc, location: new-york}
  - {name: sfo, location: san-francisco}
  links:
  - {from: chicago, to: new-york, capacity: 400Mbps}
  - {from: atlanta, to: new-york, capacity: 240Mbps}
  - {from: denver, to: san-francisco, capacity: 400Mbps}
  - {from: dallas, to: san-francisco, capacity: 240Mbps}
  - {from: chicago, to: denver, capacity: 300Mbps, cost: 2}
  - {from: atlanta, to: dallas, capacity: 200Mbps, cost: 3}
