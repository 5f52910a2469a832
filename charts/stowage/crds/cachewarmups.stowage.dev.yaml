# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: cachewarmups.stowage.dev
spec:
  group: stowage.dev
  names:
    kind: CacheWarmup
    categories:
    - stowage
    plural: cachewarmups
    singular: cachewarmup
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.claim
      name: Claim
      priority: 0
      type: string
    - jsonPath: .spec.pin
      name: Pin
      priority: 0
      type: boolean
    - jsonPath: .status.phase
      name: Phase
      priority: 0
      type: string
    - jsonPath: .status.progress
      name: Progress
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
              claim:
                description: "The PersistentVolumeClaim, in this namespace."
                maxLength: 253
                pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                type: string
              paths:
                description: "Files and folders, from the root of the volume. Default: the whole volume."
                items:
                  type: string
                  minLength: 1
                  maxLength: 4096
                maxItems: 256
                type: array
              pin:
                default: false
                description: Keeps the pages from eviction until this resource is deleted. Default false.
                type: boolean
              sites:
                description: "The sites whose caches to load. Default: all of the SLA's."
                items:
                  type: string
                  maxLength: 63
                  pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                maxItems: 256
                type: array
                x-kubernetes-list-type: set
            required:
            - claim
            type: object
            description: What is asked for.
          status:
            properties:
              conditions:
                description: "Ready: every site holds all the pages."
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
              phase:
                description: The phase of all sites together.
                enum:
                - Complete
                - Failed
                - Pending
                - Running
                type: string
              progress:
                description: "The percentage that is loaded, over all sites."
                type: string
              sites:
                description: The progress of each site.
                items:
                  properties:
                    files:
                      description: The files under the paths.
                      type: integer
                    loadedBytes:
                      description: The part of totalBytes that is in the site's pool.
                      type: integer
                    message:
                      description: "What went wrong, and the remedy."
                      type: string
                    name:
                      description: The site.
                      type: string
                    node:
                      description: The node that does the work.
                      type: string
                    phase:
                      description: How far it has come.
                      enum:
                      - Complete
                      - Failed
                      - Pending
                      - Running
                      type: string
                    round:
                      description: How often it has been begun again because the site's nodes changed.
                      type: integer
                    totalBytes:
                      description: The size of their pages.
                      type: integer
                  type: object
                type: array
              volumeHandle:
                description: The handle of the claim's volume.
                type: string
            type: object
            description: What the operator decided and observed.
        type: object
        description: "Loads paths of a volume into the caches of its sites, and can pin them there until it is deleted."
        required:
        - spec
    served: true
    storage: true
    subresources:
      status: {}
