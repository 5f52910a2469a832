# The defaults of the first release. Never update this file.
image:
  repository: stowage
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []
kubeletDir: /var/lib/kubelet
dataDir: /var/lib/stowage
cephSecrets: []
replaceAfter: 10m
cache:
  diskSize: 10Gi
  freeSpaceFloor: 10%
  memorySize: "0"
  peerPort: 7470
  peerTimeoutSeconds: 3
operator:
  resources:
    requests: {cpu: 200m, memory: 256Mi}
    limits: {memory: 1Gi}
  nodeSelector: {}
  tolerations: []
  priorityClassName: system-cluster-critical
controller:
  resources:
    requests: {cpu: 20m, memory: 192Mi}
    limits: {memory: 1Gi}
  nodeSelector: {}
  tolerations: []
  priorityClassName: system-cluster-critical
node:
  resources:
    requests: {cpu: 10m, memory: 128Mi}
    limits: {memory: 384Mi}
  nodeSelector: {}
  tolerations:
    - operator: Exists
  priorityClassName: system-node-critical
agent:
  resources:
    requests: {cpu: 100m, memory: 512Mi}
    limits: {memory: 2Gi}
sidecars:
  provisioner:
    image: registry.k8s.io/sig-storage/csi-provisioner:v6.3.0
  registrar:
    image: registry.k8s.io/sig-storage/csi-node-driver-registrar:v2.17.0
  resources:
    requests: {cpu: 10m, memory: 32Mi}
    limits: {memory: 256Mi}
