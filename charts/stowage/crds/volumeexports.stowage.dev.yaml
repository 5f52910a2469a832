# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: volumeexports.stowage.dev
spec:
  group: stowage.dev
  names:
    kind: VolumeExport
    categories:
    - stowage
    plural: volumeexports
    singular: volumeexport
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.claimName
      name: Claim
      priority: 0
      type: string
    - jsonPath: .spec.site
      name: Site
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: .status.address
      name: Address
      priority: 0
      type: string
    - jsonPath: .status.path
      name: Path
      priority: 0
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
              allowedNetworks:
                description: "The networks whose clients may mount, as CIDRs such as 192.0.2.0/24."
                items:
                  type: string
                  pattern: "^[0-9A-Fa-f:.]{2,45}/[0-9]{1,3}$"
                maxItems: 64
                minItems: 1
                type: array
              claimName:
                description: "The PersistentVolumeClaim, in this namespace. It cannot be changed."
                maxLength: 253
                pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                type: string
              readOnly:
                default: false
                description: Refuses every change. Default false.
                type: boolean
              site:
                description: "Where the gateway runs: one of the sites of the claim's StorageSLA."
                maxLength: 63
                pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                type: string
              squash:
                default: None
                description: Which of the clients' users act as user and group 65534. Default None.
                enum:
                - All
                - None
                - Root
                type: string
            required:
            - allowedNetworks
            - claimName
            - site
            type: object
            x-kubernetes-validations:
            - message: "claimName cannot change, since clients hold handles of its files: make another VolumeExport"
              rule: self.claimName == oldSelf.claimName
            description: What is asked for.
          status:
            properties:
              address:
                description: The IP address or host name to mount from. It outlasts restarts of the gateway.
                type: string
              conditions:
                description: "Ready: the gateway serves this spec."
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
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              path:
                description: "The path to mount, for NFS 3 and 4 alike."
                type: string
            type: object
            description: What the operator decided and observed.
        type: object
        description: Serves a volume over NFS 3 and 4 from a gateway at one of its sites.
        required:
        - spec
    served: true
    storage: true
    subresources:
      status: {}
