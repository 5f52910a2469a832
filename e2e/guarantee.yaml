# What `stowage bench guarantee` runs: the shape of examples/network.yaml, slow enough for two cores, and nearly full.
apiVersion: stowage.dev/v1alpha1
kind: StorageNetwork
metadata:
  name: backbone
spec:
  storageNodes:
  - {name: chi-1, location: chicago}
  - {name: den-1, location: denver}
  - {name: atl-1, location: atlanta}
  - {name: dal-1, location: dallas}
  edgeSites:
  - {name: nyc, location: new-york}
  - {name: sfo, location: san-francisco}
  links:
  - {from: chicago, to: new-york, capacity: 110Mbps}
  - {from: atlanta, to: new-york, capacity: 66Mbps}
  - {from: denver, to: san-francisco, capacity: 110Mbps}
  - {from: dallas, to: san-francisco, capacity: 66Mbps}
  - {from: chicago, to: denver, capacity: 110Mbps, cost: 2}
  - {from: atlanta, to: dallas, capacity: 66Mbps, cost: 3}
---
apiVersion: stowage.dev/v1alpha1
kind: StorageSLA
metadata: {name: bench, namespace: gold}
spec:
  network: backbone
  capacity: 2Gi
  sites:
  - {name: nyc, downloadRate: 60Mbps, uploadRate: 90Mbps}
  - {name: sfo, downloadRate: 60Mbps}
---
apiVersion: stowage.dev/v1alpha1
kind: StorageSLA
metadata: {name: bench, namespace: silver}
spec:
  network: backbone
  capacity: 2Gi
  sites:
  - {name: nyc, downloadRate: 50Mbps, uploadRate: 30Mbps}
  - {name: sfo, downloadRate: 50Mbps}
---
apiVersion: stowage.dev/v1alpha1
kind: StorageSLA
metadata: {name: bench, namespace: bronze}
spec:
  network: backbone
  capacity: 2Gi
  sites:
  - {name: nyc, downloadRate: 40Mbps, uploadRate: 30Mbps}
  - {name: sfo, downloadRate: 40Mbps}
