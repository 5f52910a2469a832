# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: storageslas.stowage.dev
spec:
  group: stowage.dev
  names:
    kind: StorageSLA
    categories:
    - stowage
    plural: storageslas
    shortNames:
    - sla
    singular: storagesla
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.decision
      name: Decision
      priority: 0
      type: string
    - jsonPath: .status.utilization
      name: Utilization
      priority: 0
      type: number
    - jsonPath: .status.grantedRate
      name: Granted
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: .spec.network
      name: Network
      priority: 1
      type: string
    - jsonPath: .status.storageClassName
      name: StorageClass
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        properties:
          spec:
            properties:
              allowedNamespaces:
                description: Namespaces besides the SLA's own that may claim volumes from its StorageClass.
                items:
                  type: string
                  maxLength: 63
                  pattern: "^[a-z0-9]([a-z0-9-]*[a-z0-9])?$"
                maxItems: 256
                type: array
                x-kubernetes-list-type: set
              allowedNodes:
                description: "The only storage nodes that may hold the data. Default: all of the network's."
                items:
                  type: string
                  maxLength: 63
                  pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                maxItems: 512
                type: array
                x-kubernetes-list-type: set
              cache:
                description: "A cache partition of the SLA's own, and the hit ratio that it aims for."
                properties:
                  hitRatioTarget:
                    description: "The share of the bytes read that each site's cache should serve, from 0 to 1. The condition CacheSufficient says whether it does."
                    maximum: 1.0
                    minimum: 0.0
                    type: number
                  partitionSize:
                    description: "The room that the SLA has to itself on each node's cache disk, such as 2Gi. Default: it uses the shared partition."
                    maxLength: 32
                    pattern: "^[0-9]+(\\.[0-9]+)?([kMGTPE]|[KMGTPE]i|[eE][0-9]{1,2})?$"
                    x-kubernetes-int-or-string: true
                  workload:
                    description: "What each site reads, from which its hit ratio is predicted."
                    properties:
                      itemSize:
                        description: "The size of one item, such as 100Mi."
                        maxLength: 32
                        pattern: "^[0-9]+(\\.[0-9]+)?([kMGTPE]|[KMGTPE]i|[eE][0-9]{1,2})?$"
                        x-kubernetes-int-or-string: true
                      privateFraction:
                        description: "With both users and sharedItems, the share of reads that go to a user's own item, from 0 to 1."
                        maximum: 1.0
                        minimum: 0.0
                        type: number
                      sharedItems:
                        description: How many items all users read.
                        maximum: 1.0E9
                        minimum: 1.0
                        type: integer
                      users:
                        description: How many users each read an item of their own.
                        maximum: 1.0E9
                        minimum: 1.0
                        type: integer
                    required:
                    - itemSize
                    type: object
                    x-kubernetes-validations:
                    - message: "give users, sharedItems or both"
                      rule: has(self.users) || has(self.sharedItems)
                    - message: give privateFraction if and only if both users and sharedItems are given
                      rule: has(self.privateFraction) == (has(self.users) && has(self.sharedItems))
                type: object
              capacity:
                description: "How much data the tenant may store, before replication, such as 2Ti."
                maxLength: 32
                pattern: "^[0-9]+(\\.[0-9]+)?([kMGTPE]|[KMGTPE]i|[eE][0-9]{1,2})?$"
                x-kubernetes-int-or-string: true
              chunks:
                default: 4
                description: The most chunks that a file is cut into. Each chunk is at least 1/chunks of the file. Default 4.
                maximum: 32.0
                minimum: 1.0
                type: integer
              encryption:
                description: Encrypts the contents and names of files. It cannot be added or removed later.
                properties:
                  secretRef:
                    description: "The key that wraps the volumes' keys. Without it the data cannot be read, so keep a copy."
                    properties:
                      key:
                        description: "The entry of the Secret that holds 16 to 4,096 random bytes."
                        maxLength: 253
                        pattern: "^[-._a-zA-Z0-9]+$"
                        type: string
                      name:
                        description: The name of a Secret in the SLA's namespace. By default the operator may read only those named stowage-encryption.
                        maxLength: 253
                        pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                        type: string
                    required:
                    - key
                    - name
                    type: object
                required:
                - secretRef
                type: object
              network:
                description: The name of the StorageNetwork. It cannot be changed.
                maxLength: 253
                pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                type: string
              onOverload:
                default: Reject
                description: "What happens when the rates do not fit: Reject, the default, or ScaleDown, which grants every rate reduced by the same factor."
                enum:
                - Reject
                - ScaleDown
                type: string
              replicas:
                default: 2
                description: How many storage nodes hold each chunk. Default 2.
                maximum: 8.0
                minimum: 1.0
                type: integer
              sites:
                description: "The sites that use the storage, and their rates."
                items:
                  properties:
                    downloadRate:
                      description: "How fast the site's nodes together may read, with its unit: 500Mbps, 500 Mbit/s, 60MB/s or 60MiB/s."
                      maxLength: 32
                      pattern: "^([0-9]+(?:\\.[0-9]+)?) ?([kKMGT]|[KMGT]i)?(bps|bit/s|b/s|B/s)$"
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - rule: type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s')) && !self.endsWith('mbps') && !self.endsWith('gbps')
                        message: "a rate needs its unit: write 500Mbps or 500 Mbit/s for bits, 60MB/s or 60MiB/s for bytes"
                    name:
                      description: The name of one of the network's edgeSites.
                      maxLength: 63
                      pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                      type: string
                    uploadRate:
                      description: "How fast the site's nodes together may write, with its unit. Without it, nothing is reserved for writes."
                      maxLength: 32
                      pattern: "^([0-9]+(?:\\.[0-9]+)?) ?([kKMGT]|[KMGT]i)?(bps|bit/s|b/s|B/s)$"
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - rule: type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s')) && !self.endsWith('mbps') && !self.endsWith('gbps')
                        message: "a rate needs its unit: write 500Mbps or 500 Mbit/s for bits, 60MB/s or 60MiB/s for bytes"
                  required:
                  - downloadRate
                  - name
                  type: object
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
              tolerateNodeFailures:
                description: 1 also reserves the paths that traffic takes while any one storage node is down. Default 0.
                maximum: 1.0
                minimum: 0.0
                type: integer
              whenCutOff:
                description: "What a node does while it cannot reach Ceph: Wait, the default, or ReadCached, which goes on serving what it has cached, though that may be out of date."
                enum:
                - ReadCached
                - Wait
                type: string
            required:
            - capacity
            - network
            - sites
            type: object
            x-kubernetes-validations:
            - message: "network cannot be changed, since the data lies in that network's Ceph; create another StorageSLA"
              rule: self.network == oldSelf.network
            - message: "tolerateNodeFailures: 1 needs at least 2 replicas"
              rule: '!has(self.tolerateNodeFailures) || self.tolerateNodeFailures < self.replicas'
            - message: allowedNodes must name at least as many storage nodes as there are replicas
              rule: '!has(self.allowedNodes) || size(self.allowedNodes) == 0 || size(self.allowedNodes) >= self.replicas'
            - message: "encryption cannot be turned on or off, since stored data would not follow; create another StorageSLA"
              rule: has(self.encryption) == has(oldSelf.encryption)
            description: What is asked for.
          status:
            properties:
              bestEffortUploads:
                description: "For each site without an uploadRate, the rate that its writes get now. It is not reserved, and changes with other SLAs."
                items:
                  properties:
                    rate:
                      description: "The rate, rounded down to two digits."
                      type: string
                    site:
                      description: The site.
                      type: string
                  type: object
                type: array
              bottlenecks:
                description: "The links and storage nodes that limit the plan, the fullest first."
                items:
                  properties:
                    from:
                      description: "For a link, the location that sends."
                      type: string
                    node:
                      description: "For a storage node's throughput, the node."
                      type: string
                    to:
                      description: "For a link, the location that receives."
                      type: string
                    utilization:
                      description: "The load at the rates asked for, over what was free."
                      type: number
                  type: object
                type: array
              cache:
                description: How each site's cache serves the SLA.
                properties:
                  sites:
                    description: Each site whose agents have reported.
                    items:
                      properties:
                        advice:
                          description: What other sizes would do for the reads seen so far.
                          type: string
                        measuredHitRatio:
                          description: The share of the bytes read that the cache served. A read counts half as much every ten minutes.
                          type: number
                        missingBytes:
                          description: How much larger the pool must be to reach spec.cache.hitRatioTarget.
                          type: integer
                        name:
                          description: The site.
                          type: string
                        nodes:
                          description: How many of its nodes have reported.
                          type: integer
                        pinnedBytes:
                          description: The part of usedBytes that CacheWarmups have pinned.
                          type: integer
                        poolBytes:
                          description: "The size of the SLA's partition, or else of the shared one, on all those nodes together."
                          type: integer
                        predictedHitRatio:
                          description: The hit ratio that spec.cache.workload should get from the pool.
                          type: number
                        tiers:
                          description: The reads that each tier has served since the agents started.
                          items:
                            properties:
                              bytes:
                                description: Their bytes.
                                type: integer
                              name:
                                description: "memory, disk, peer or ceph."
                                type: string
                              reads:
                                description: "The reads of a page, or of part of one."
                                type: integer
                            type: object
                          type: array
                        usedBytes:
                          description: The room that the SLA's pages take.
                          type: integer
                        wanBytesSaved:
                          description: "The bytes that the cache served, less those that warm-ups fetched."
                          type: integer
                      type: object
                    type: array
                type: object
              chunks:
                description: "The plan in force: how every file is cut, and where each chunk lies."
                items:
                  properties:
                    nodes:
                      description: "The storage nodes that hold the chunk, the primary first."
                      items:
                        type: string
                      type: array
                    share:
                      description: The part of every file that this chunk holds. The shares add up to 1.
                      type: number
                    sources:
                      description: Where each site reads the chunk.
                      items:
                        properties:
                          fallback:
                            description: "With tolerateNodeFailures, the storage node whose path is reserved for when that one is down."
                            type: string
                          node:
                            description: The storage node that it reads from.
                            type: string
                          site:
                            description: The site that reads.
                            type: string
                        type: object
                      type: array
                  type: object
                type: array
              conditions:
                description: "Admitted: the spec fits the network. Ready: volumes can be claimed. Degraded: a promise is at risk. CacheSufficient: the sites have the cache that spec.cache needs. KeyInSync: spec.encryption names the key in use."
                items:
                  properties:
                    lastTransitionTime:
                      type: string
                      description: When the status last changed.
                    message:
                      type: string
                      description: "The cause and the remedy, for people."
                    observedGeneration:
                      type: integer
                      description: The generation of the spec that the condition describes.
                    reason:
                      type: string
                      description: "The cause, as one word."
                    status:
                      type: string
                      description: "True, False or Unknown."
                    type:
                      type: string
                      description: The aspect that the condition describes.
                  type: object
                  required:
                  - type
                  - status
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - type
              decision:
                description: "The decision on the present spec: Admitted, ScaledDown, Rejected or Invalid. After a refused edit, the earlier grant stays in force."
                type: string
              grantedRate:
                description: "The granted download rates of all sites, added up and rounded."
                type: string
              lowerBound:
                description: No plan has a lower utilization than this.
                type: number
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              provenOptimal:
                description: Whether the plan is proven to have the lowest utilization.
                type: boolean
              ratesThatWouldFit:
                description: "For a rejected SLA, rates that would be admitted."
                items:
                  properties:
                    downloadRate:
                      description: The rate of reads.
                      type: string
                    name:
                      description: The site.
                      type: string
                    uploadRate:
                      description: The rate of writes; absent if none is reserved.
                      type: string
                  type: object
                type: array
              reserved:
                description: What the SLA holds on the network.
                properties:
                  capacityBytes:
                    description: "The granted capacity in bytes, before replication."
                    type: integer
                  links:
                    description: The load on each direction of a link.
                    items:
                      properties:
                        from:
                          description: The location that sends.
                          type: string
                        rate:
                          description: The reserved rate.
                          type: string
                        to:
                          description: The location that receives.
                          type: string
                      type: object
                    type: array
                  storageNodes:
                    description: The load and the space on each storage node.
                    items:
                      properties:
                        bytes:
                          description: The reserved space in bytes.
                          type: integer
                        name:
                          description: The storage node.
                          type: string
                        rate:
                          description: The reserved rate of reads and writes; absent if there is none.
                          type: string
                      type: object
                    type: array
                type: object
              sites:
                description: The granted rates.
                items:
                  properties:
                    downloadRate:
                      description: The rate of reads.
                      type: string
                    name:
                      description: The site.
                      type: string
                    uploadRate:
                      description: The rate of writes; absent if none is reserved.
                      type: string
                  type: object
                type: array
              storageClassName:
                description: The StorageClass to claim volumes from.
                type: string
              storeId:
                description: "The id of the SLA's store, which names its RADOS namespace."
                pattern: "^[0-9a-f]{16}$"
                type: string
              summary:
                description: "The decision and the plan, in sentences."
                items:
                  type: string
                type: array
              utilization:
                description: "The highest load on any link or storage node, at the rates asked for, over what was free there. Up to 1 fits."
                type: number
            type: object
            description: What the operator decided and observed.
        type: object
        x-kubernetes-validations:
        - message: "the name must have at most 189 characters, since it is part of a StorageClass name"
          rule: size(self.metadata.name) <= 189
        description: "A tenant's request for storage that each of its sites can read at a promised rate. Once admitted, it gets the StorageClass <namespace>.<name>."
        required:
        - spec
    served: true
    storage: true
    subresources:
      status: {}
