# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: volumesources.stowage.dev
spec:
  group: stowage.dev
  names:
    kind: VolumeSource
    categories:
    - stowage
    plural: volumesources
    singular: volumesource
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.claimName
      name: Claim
      priority: 0
      type: string
    - jsonPath: .spec.folder
      name: Folder
      priority: 0
      type: string
    - jsonPath: .spec.s3.bucket
      name: Bucket
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: .status.phase
      name: Phase
      priority: 0
      type: string
    - jsonPath: .status.progress.percent
      name: Progress
      priority: 0
      type: string
    - jsonPath: .status.lastRun.result
      name: Result
      priority: 0
      type: string
    - jsonPath: .status.lastRun.finishedAt
      name: Last run
      priority: 0
      type: date
    - jsonPath: .status.address
      name: Address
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
              claimName:
                description: A ReadWriteMany PersistentVolumeClaim in this namespace. It cannot be changed.
                maxLength: 253
                pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                type: string
              devices:
                description: Opens the folder to stowage sync. Give this or s3.
                properties:
                  serviceType:
                    description: "The type of the endpoint's Service. Default ClusterIP, which people reach with a kubeconfig."
                    enum:
                    - ClusterIP
                    - LoadBalancer
                    - NodePort
                    type: string
                type: object
              direction:
                description: "Pull changes only the volume, and Push only the other side. Default: Pull for s3, Both for devices."
                enum:
                - Both
                - Pull
                - Push
                type: string
              exclude:
                description: "Patterns of files and folders that stay where they are, such as *.key or private/."
                items:
                  type: string
                  minLength: 1
                  maxLength: 1024
                maxItems: 128
                type: array
              folder:
                description: "The folder, from the root of the volume; / is all of it. It is made if missing, and cannot be changed."
                maxLength: 1024
                minLength: 1
                pattern: "^[^\\x00-\\x1f]+$"
                type: string
              interval:
                description: "The pause between looks at the bucket, such as 30s, 5m, 12h or 7d, or Never. Default 5m."
                maxLength: 8
                pattern: "^([1-9][0-9]{0,4}[smhd]|Never)$"
                type: string
              lazy:
                description: "Shows the bucket's tree at once, and fetches a file on its first read. Default false."
                type: boolean
              mode:
                description: "Incremental applies all of a run but its conflicts, and Gang all or nothing. Default Incremental."
                enum:
                - Gang
                - Incremental
                type: string
              propagateDeletions:
                default: false
                description: Whether a file deleted on one side is deleted on the other. Default false.
                type: boolean
              request:
                description: Any new text here starts a run. It shows in status.lastRun.request when that ends.
                maxLength: 128
                type: string
              runAs:
                description: "Who the worker runs as, and so who owns the files that it makes."
                properties:
                  group:
                    description: "The group id, and the worker's fsGroup unless it is root. Default: the user id."
                    maximum: 2.147483647E9
                    minimum: 0.0
                    type: integer
                  user:
                    description: The user id. Default 65532. With 0 the worker needs the baseline Pod Security level.
                    maximum: 2.147483647E9
                    minimum: 0.0
                    type: integer
                type: object
              s3:
                description: Binds the folder to a bucket. Give this or devices.
                properties:
                  bucket:
                    description: The bucket's name. It cannot be changed.
                    maxLength: 255
                    pattern: "^[A-Za-z0-9][A-Za-z0-9._-]*$"
                    type: string
                  endpoint:
                    description: "The service's address, such as https://s3.example.com. Default: Amazon's."
                    maxLength: 512
                    pattern: "^https?://[^/@?#\\s]+/?$"
                    type: string
                  pathStyle:
                    description: "Names the bucket in the path, and not in the host name. Default: true with an endpoint."
                    type: boolean
                  prefix:
                    description: "The folder within the bucket. Default: all of it. It cannot be changed."
                    maxLength: 1024
                    type: string
                  region:
                    description: The bucket's region. Default us-east-1.
                    maxLength: 63
                    pattern: "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$"
                    type: string
                  secretName:
                    description: "A Secret in this namespace with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and optionally AWS_SESSION_TOKEN and ca.crt."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - bucket
                - secretName
                type: object
                x-kubernetes-validations:
                - message: bucket and prefix cannot be changed; create another VolumeSource
                  rule: "self.bucket == oldSelf.bucket && (has(self.prefix) ? self.prefix : '') == (has(oldSelf.prefix) ? oldSelf.prefix : '')"
            required:
            - claimName
            - folder
            type: object
            x-kubernetes-validations:
            - message: give either s3 or devices
              rule: has(self.s3) != has(self.devices)
            - message: "claimName, folder and the kind of source cannot be changed; create another VolumeSource"
              rule: self.claimName == oldSelf.claimName && self.folder == oldSelf.folder && has(self.s3) == has(oldSelf.s3)
            - message: folder must not contain '..'; give the path from the root of the volume
              rule: '!(''/'' + self.folder + ''/'').contains(''/../'')'
            - message: "interval, request, mode and lazy are for s3; a device chooses when and how with stowage sync"
              rule: has(self.s3) || !(has(self.interval) || has(self.request) || has(self.mode) || has(self.lazy))
            - message: lazy needs the direction Pull or Both
              rule: '!has(self.lazy) || !self.lazy || !has(self.direction) || self.direction != ''Push'''
            description: What is asked for.
          status:
            properties:
              address:
                description: "For devices: the endpoint's host and port."
                type: string
              conditions:
                description: "Ready: the worker serves this spec. Synced: the last run left nothing to attend to."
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
              conflicts:
                description: Files that changed on both sides and are not settled. At most 32.
                items:
                  properties:
                    copy:
                      description: Where the other version was put. Absent if each side still has its own.
                      type: string
                    path:
                      description: "The file, within the folder."
                      type: string
                  type: object
                type: array
              credentialSecret:
                description: "For devices: the Secret whose entry credential opens the endpoint."
                type: string
              lastRun:
                description: The run that ended last.
                properties:
                  bytes:
                    description: The bytes that moved.
                    type: integer
                  deleted:
                    description: "The files that were deleted, on either side."
                    type: integer
                  finishedAt:
                    description: When it ended.
                    type: string
                  message:
                    description: "What it did or what went wrong, in sentences."
                    type: string
                  pulled:
                    description: The files that were written to the volume.
                    type: integer
                  pushed:
                    description: The files that were written to the other side.
                    type: integer
                  request:
                    description: The latest spec.request that has been carried out.
                    type: string
                  result:
                    description: How it ended.
                    enum:
                    - Conflicts
                    - Failed
                    - Incomplete
                    - Succeeded
                    type: string
                  skipped:
                    description: Keys and files that could not be carried over. At most 32.
                    items:
                      properties:
                        path:
                          description: The key or file.
                          type: string
                        reason:
                          description: Why.
                          type: string
                      type: object
                    type: array
                  startedAt:
                    description: When it began.
                    type: string
                type: object
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
              phase:
                description: What the worker is doing.
                enum:
                - Idle
                - Pending
                - Running
                type: string
              progress:
                description: How far the present run has come.
                properties:
                  bytes:
                    description: The bytes that have moved.
                    type: integer
                  files:
                    description: The files that are done.
                    type: integer
                  percent:
                    description: "The part that is done, such as 40%."
                    type: string
                  totalBytes:
                    description: The bytes that must move.
                    type: integer
                  totalFiles:
                    description: The files that differ.
                    type: integer
                type: object
              volumeHandle:
                description: "The handle of the claim's volume, while this source holds its folder."
                type: string
            type: object
            description: What the operator decided and observed.
        type: object
        x-kubernetes-validations:
        - message: "metadata.name must have at most 56 characters and no dot, since a Service is named after it"
          rule: size(self.metadata.name) <= 56 && !self.metadata.name.contains('.')
        description: "Keeps a folder of a volume in step with an S3 bucket, or with folders on people's devices."
        required:
        - spec
    served: true
    storage: true
    subresources:
      status: {}
