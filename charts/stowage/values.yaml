# `stowage image` builds and pushes the image, and prints these values.
image:
  repository: stowage
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The kubelet's --root-dir.
kubeletDir: /var/lib/kubelet

# On each node: the cache, the volumes' journals and metadata, and the socket between the node's two pods.
# It must outlive the pods, and belongs on a fast local disk. Do not change it while volumes are mounted.
dataDir: /var/lib/stowage

# The StorageNetworks' Secrets that lie in other namespaces, as {namespace: ..., name: ...}. The operator may read
# these. Keep the operator's Ceph key there, since the agents may read every Secret in Stowage's own namespace.
cephSecrets: []

# The operator may read Secrets of these names in every namespace, for the SLAs' spec.encryption.
encryptionSecretNames: [stowage-encryption]

# How long a storage node may be down before its data is moved elsewhere, in s, m or h.
replaceAfter: 10m

cache:
  diskSize: 10Gi
  # The disk tier shrinks to leave this much free. Keep it above the kubelet's eviction threshold.
  freeSpaceFloor: 10%
  # The memory tier is on the agent's heap: raise agent.resources by twice its size. 0 turns it off.
  memorySize: "0"
  # The unit of fetching and caching, for data written from now on: 64Ki, 128Ki, 256Ki, 512Ki, 1Mi, 2Mi or 4Mi.
  pageSize: 1Mi
  # What leaves a full cache: scan-resistant, lru, lfu or random.
  eviction: scan-resistant
  # Which peer takes a page that a full node gives up: most-room, stable-first, or local for none.
  placement: most-room
  # How much of diskSize the SLAs' own partitions and pinned pages may take together.
  reservablePercent: 50
  # Pages that are seldom read are copied to the nodes labelled cache.stowage.dev/stable=true.
  endangered:
    # The part of a node's pages, the least often read, that may be copied.
    candidatePercent: 30
    # A page with more copies than this in its site is safe.
    threshold: 2
    # The most copies made for each one lost. 0 makes none.
    repairRatio: 1
  # How often the operator replaces the certificate that agents show each other, in m or h.
  certificateRotation: 720h
  peerPort: 7470
  peerTimeoutSeconds: 3

# No container has a CPU limit, because a throttled agent stalls every pod that uses a volume.
operator:
  # Further replicas stand by.
  replicas: 1
  resources:
    # With a smaller share of a busy node, a starting operator misses its Lease's deadline.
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

# The node service and the agent need each other, so both are placed by these settings.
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

portal:
  # Host names under which your own TLS proxy or Ingress serves the portal. With any, the Service stowage-portal is
  # made. With none, only `stowage portal` reaches it.
  hosts: []

# The gateways of VolumeExports, which run in Stowage's namespace.
nfs:
  # 0 turns exports off. Lowering it stops no gateway that runs, unless it is 0.
  exportsPerNamespace: 16
  # ClusterIP, or LoadBalancer for clients outside the cluster.
  serviceType: ClusterIP
  serviceAnnotations: {}
  loadBalancerClass: ""
  # Ganesha calls name_to_handle_at, which containerd's RuntimeDefault allows only since its releases of July 2023.
  seccompProfile: {type: Unconfined}
  resources:
    requests: {cpu: 20m, memory: 64Mi}
    limits: {memory: 1Gi}
  tolerations: []

sidecars:
  provisioner:
    image: registry.k8s.io/sig-storage/csi-provisioner:v6.3.0
  resizer:
    image: registry.k8s.io/sig-storage/csi-resizer:v2.2.0
  snapshotter:
    image: registry.k8s.io/sig-storage/csi-snapshotter:v8.6.0
  registrar:
    image: registry.k8s.io/sig-storage/csi-node-driver-registrar:v2.17.0
  resources:
    requests: {cpu: 10m, memory: 32Mi}
    limits: {memory: 256Mi}

disruptionBudgets:
  enabled: true

# Only agents may then reach the peer port, and the node service may connect to nothing.
networkPolicies:
  enabled: false
  # Who may reach the metrics on port 8080, as the peers of a NetworkPolicy. The kubelet's probes always may.
  metricsFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
  # Who may reach the portal on port 8081, if portal.hosts names any.
  portalFrom: []
  # Egress rules that let the pods reach the API server, DNS, and Ceph's monitors and OSDs. None means any address.
  egress: []

# The labels are those by which your Prometheus and Grafana select what they load.
monitoring:
  # These two need the Prometheus Operator.
  podMonitor:
    enabled: false
    labels: {}
    interval: 30s
  alerts:
    enabled: false
    labels: {}
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}
