{{- $node := list $ "node" -}}
# The node service never calls the API server, so this account has no rights.
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "stowage.metadata" $node | nindent 2 }}
automountServiceAccountToken: false
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "stowage.metadata" $node | nindent 2 }}
spec:
  # Mounts live as long as this pod or the agent does, so the two are replaced in turn, never by a rollout.
  updateStrategy: {type: OnDelete}
  selector:
    matchLabels:
      {{- include "stowage.selector" $node | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "stowage.labels" $node | nindent 8 }}
      annotations:
        kubectl.kubernetes.io/default-container: node
    spec:
      {{- include "stowage.pod" (append $node .Values.node) | nindent 6 }}
      terminationGracePeriodSeconds: 10
      containers:
        - {{ include "stowage.container" (append $node "-XX:MaxRAMPercentage=30") | indent 10 | trim }}
          # By default this file would be made in the node's own /dev.
          terminationMessagePath: /tmp/termination-log
          securityContext:
            privileged: true
            runAsUser: 0
            readOnlyRootFilesystem: true
          volumeMounts:
            - {name: socket, mountPath: /csi}
            - {name: run, mountPath: /var/lib/stowage/run}
            - {name: tmp, mountPath: /tmp}
            # The loop devices of block volumes, also those that the kernel makes after this pod has started.
            - {name: devices, mountPath: /dev}
            - name: pods
              mountPath: {{ printf "%s/pods" .Values.kubeletDir | quote }}
              mountPropagation: Bidirectional
            - name: staging
              mountPath: {{ printf "%s/plugins/kubernetes.io/csi" .Values.kubeletDir | quote }}
              mountPropagation: Bidirectional
        - name: registrar
          image: {{ .Values.sidecars.registrar.image | quote }}
          imagePullPolicy: IfNotPresent
          args:
            - --csi-address=/csi/csi.sock
            - {{ printf "--kubelet-registration-path=%s/plugins/csi.stowage.dev/csi.sock" .Values.kubeletDir | quote }}
            - --timeout=30s
          resources: {{ toJson .Values.sidecars.resources }}
          {{- include "stowage.unprivileged" 0 | nindent 10 }}
          volumeMounts:
            - {name: socket, mountPath: /csi}
            - {name: registration, mountPath: /registration}
      volumes:
        - {name: tmp, emptyDir: {}}
        - name: devices
          hostPath: {path: /dev, type: Directory}
        - name: run
          hostPath: {path: {{ printf "%s/run" .Values.dataDir | quote }}, type: DirectoryOrCreate}
        {{- range $name, $path := dict "socket" "plugins/csi.stowage.dev" "registration" "plugins_registry" "pods" "pods" "staging" "plugins/kubernetes.io/csi" }}
        - name: {{ $name }}
          hostPath: {path: {{ printf "%s/%s" $.Values.kubeletDir $path | quote }}, type: DirectoryOrCreate}
        {{- end }}
