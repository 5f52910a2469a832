{{- $controller := list $ "controller" -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "stowage.metadata" $controller | nindent 2 }}
spec:
  # One replica and no election, so that a new pod need not wait out a lease. Ceph orders calls that overlap.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "stowage.selector" $controller | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "stowage.labels" $controller | nindent 8 }}
      annotations:
        kubectl.kubernetes.io/default-container: controller
    spec:
      {{- include "stowage.pod" (append $controller .Values.controller) | nindent 6 }}
      containers:
        - {{ include "stowage.container" (append $controller "-XX:MaxRAMPercentage=30") | indent 10 | trim }}
            # One name for the unpacked library, so that a killed controller leaves no copy behind.
            - {name: ROCKSDB_SHAREDLIB_DIR, value: /tmp}
          {{- include "stowage.unprivileged" 65532 | nindent 10 }}
          volumeMounts:
            - {name: socket, mountPath: /csi}
            - {name: tmp, mountPath: /tmp}
        - name: provisioner
          image: {{ .Values.sidecars.provisioner.image | quote }}
          imagePullPolicy: IfNotPresent
          args:
            - --csi-address=/csi/csi.sock
            # Names the claim's namespace, which the controller checks.
            - --extra-create-metadata
            # A volume's nodes follow from its SLA.
            - --immediate-topology=false
            - --timeout=60s
            - --retry-interval-max=30s
            - --worker-threads=16
            # The default of 5 requests a second would hold up a burst of claims.
            - --kube-api-qps=50
            - --kube-api-burst=100
          resources: {{ toJson .Values.sidecars.resources }}
          {{- include "stowage.unprivileged" 65532 | nindent 10 }}
          volumeMounts:
            - {name: socket, mountPath: /csi}
        {{- /* Watching every pod would only spare the driver calls that it can answer. */}}
        {{- $sidecars := dict "resizer" (list "--handle-volume-inuse-error=false") }}
        {{- if .Capabilities.APIVersions.Has "snapshot.storage.k8s.io/v1" }}
        {{- /* The metadata names the snapshot's namespace, which the controller checks. */}}
        {{- $_ := set $sidecars "snapshotter" (list "--extra-create-metadata" "--feature-gates=CSIVolumeGroupSnapshot=false") }}
        {{- end }}
        {{- /* An upgrade with --reuse-values does not see the defaults in values.yaml. */}}
        {{- $images := dict "resizer" "csi-resizer:v2.2.0" "snapshotter" "csi-snapshotter:v8.6.0" }}
        {{- range $name, $flags := $sidecars }}
        - name: {{ $name }}
          image: {{ dig $name "image" (printf "registry.k8s.io/sig-storage/%s" (get $images $name)) $.Values.sidecars | quote }}
          imagePullPolicy: IfNotPresent
          args:
            - --csi-address=/csi/csi.sock
            {{- toYaml $flags | nindent 12 }}
            - --timeout=60s
            - --retry-interval-max=30s
          resources: {{ toJson $.Values.sidecars.resources }}
          {{- include "stowage.unprivileged" 65532 | nindent 10 }}
          volumeMounts:
            - {name: socket, mountPath: /csi}
        {{- end }}
      volumes:
        - {name: socket, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
