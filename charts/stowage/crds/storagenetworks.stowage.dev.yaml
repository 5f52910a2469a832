# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: storagenetworks.stowage.dev
spec:
  group: stowage.dev
  names:
    kind: StorageNetwork
    categories:
    - stowage
    plural: storagenetworks
    singular: storagenetwork
  scope: Cluster
  versions:
  - additionalPrinterColumns:
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: .status.admittedSLAs
      name: SLAs
      priority: 0
      type: integer
    - jsonPath: .status.utilization
      name: Utilization
      priority: 0
      type: number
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
              ceph:
                description: The Ceph cluster that holds the data. The operator needs it; `stowage plan` does not.
                properties:
                  secretRef:
                    description: "A Secret with the keys monitors, userID and userKey. With connectionMode set to secure, all traffic with Ceph is encrypted."
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                        type: string
                      namespace:
                        description: The Secret's namespace.
                        maxLength: 63
                        pattern: "^[a-z0-9]([a-z0-9-]*[a-z0-9])?$"
                        type: string
                    required:
                    - name
                    - namespace
                    type: object
                required:
                - secretRef
                type: object
              edgeSites:
                description: The places where pods run.
                items:
                  properties:
                    location:
                      description: Where the site is attached to the links.
                      maxLength: 128
                      minLength: 1
                      type: string
                    name:
                      description: The site's name in SLAs.
                      maxLength: 63
                      pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                      type: string
                    nodeSelector:
                      additionalProperties:
                        type: string
                      description: "The labels of the site's Kubernetes nodes. Default: topology.kubernetes.io/zone with the site's name."
                      type: object
                  required:
                  - location
                  - name
                  type: object
                maxItems: 256
                minItems: 1
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
              headroomPercent:
                default: 10
                description: "The percentage of each link, and of each storage node's throughput, that is kept free for framing, metadata and recovery. Default 10."
                maximum: 90.0
                minimum: 0.0
                type: integer
              links:
                description: "Full-duplex links, at most one for each pair of locations. A location is any name that a link uses, so routers need no entry of their own."
                items:
                  properties:
                    capacity:
                      description: "The rate from `from` to `to`, with its unit, such as 10Gbps."
                      maxLength: 32
                      pattern: "^([0-9]+(?:\\.[0-9]+)?) ?([kKMGT]|[KMGT]i)?(bps|bit/s|b/s|B/s)$"
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - rule: type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s')) && !self.endsWith('mbps') && !self.endsWith('gbps')
                        message: "a rate needs its unit: write 500Mbps or 500 Mbit/s for bits, 60MB/s or 60MiB/s for bytes"
                    cost:
                      default: 1.0
                      description: "The routing metric, the same both ways. Traffic takes the path of least total cost. Default 1."
                      maximum: 1.0E8
                      minimum: 1.0E-6
                      type: number
                    from:
                      description: The location at one end.
                      maxLength: 128
                      minLength: 1
                      type: string
                    reverseCapacity:
                      description: "The rate from `to` to `from`. Default: capacity."
                      maxLength: 32
                      pattern: "^([0-9]+(?:\\.[0-9]+)?) ?([kKMGT]|[KMGT]i)?(bps|bit/s|b/s|B/s)$"
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - rule: type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s')) && !self.endsWith('mbps') && !self.endsWith('gbps')
                        message: "a rate needs its unit: write 500Mbps or 500 Mbit/s for bits, 60MB/s or 60MiB/s for bytes"
                    to:
                      description: The location at the other end.
                      maxLength: 128
                      minLength: 1
                      type: string
                  required:
                  - capacity
                  - from
                  - to
                  type: object
                  x-kubernetes-validations:
                  - message: a link must join two different locations
                    rule: self.from != self.to
                maxItems: 8192
                type: array
              multipath:
                default: Hashed
                description: "How routers use equal-cost paths. Hashed, the default, reserves the whole load on every such path. Even splits it equally among the next hops at each location."
                enum:
                - Even
                - Hashed
                type: string
              storageNodes:
                description: The places where Ceph stores data.
                items:
                  properties:
                    capacity:
                      description: "How much the node can store for all SLAs together, such as 40Ti. Default: unlimited."
                      maxLength: 32
                      pattern: "^[0-9]+(\\.[0-9]+)?([kMGTPE]|[KMGTPE]i|[eE][0-9]{1,2})?$"
                      x-kubernetes-int-or-string: true
                    crushBucket:
                      description: "The CRUSH bucket that holds the node's OSDs. Default: the node's name."
                      maxLength: 63
                      pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                      type: string
                    drain:
                      description: "Set to true to move all data off the node, and place none there. Default false."
                      type: boolean
                    location:
                      description: Where the node is attached to the links.
                      maxLength: 128
                      minLength: 1
                      type: string
                    name:
                      description: The node's name in plans and in allowedNodes.
                      maxLength: 63
                      pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                      type: string
                    throughput:
                      description: "How fast the node can serve reads and take writes, both together, such as 10Gbps. Default: unlimited."
                      maxLength: 32
                      pattern: "^([0-9]+(?:\\.[0-9]+)?) ?([kKMGT]|[KMGT]i)?(bps|bit/s|b/s|B/s)$"
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - rule: type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s')) && !self.endsWith('mbps') && !self.endsWith('gbps')
                        message: "a rate needs its unit: write 500Mbps or 500 Mbit/s for bits, 60MB/s or 60MiB/s for bytes"
                  required:
                  - location
                  - name
                  type: object
                maxItems: 512
                minItems: 1
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
            required:
            - edgeSites
            - storageNodes
            type: object
            description: What is asked for.
          status:
            properties:
              admittedSLAs:
                description: How many SLAs hold a reservation.
                type: integer
              conditions:
                description: Ready says whether the spec is valid and Ceph can be used.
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
              links:
                description: Each direction of a link on which load is reserved.
                items:
                  properties:
                    capacity:
                      description: The capacity in this direction.
                      type: string
                    from:
                      description: The location that sends.
                      type: string
                    reserved:
                      description: The rate that all SLAs together have reserved.
                      type: string
                    to:
                      description: The location that receives.
                      type: string
                    utilization:
                      description: The reserved rate over the capacity less headroom.
                      type: number
                  type: object
                type: array
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              storageNodes:
                description: Each storage node on which load or space is reserved.
                items:
                  properties:
                    name:
                      description: The storage node.
                      type: string
                    reservedCapacity:
                      description: The space that all SLAs together have reserved.
                      type: string
                    reservedThroughput:
                      description: The rate of reads and writes that all SLAs together have reserved.
                      type: string
                  type: object
                type: array
              utilization:
                description: The highest utilization of any link or storage node.
                type: number
            type: object
            description: What the operator decided and observed.
        type: object
        description: "A provider's storage nodes, edge sites and the links between them. StorageSLAs are admitted against it."
        required:
        - spec
    served: true
    storage: true
    subresources:
      status: {}
