{{- $agent := list $ "agent" -}}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "stowage.metadata" $agent | nindent 2 }}
spec:
  # Mounts live as long as this pod or the node service does, so the two are replaced in turn, never by a rollout.
  updateStrategy: {type: OnDelete}
  selector:
    matchLabels:
      {{- include "stowage.selector" $agent | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "stowage.labels" $agent | nindent 8 }}
    spec:
      {{- include "stowage.pod" (append $agent .Values.node) | nindent 6 }}
      terminationGracePeriodSeconds: 30
      containers:
        # In the smaller heap regions that the JVM would choose, each page of 1 MiB would take 2 MiB.
        {{- $jvm := "-XX:MaxRAMPercentage=50 -XX:G1HeapRegionSize=8m" }}
        # The survivors' space holds the 96 MiB of pages in use, so pages die young and the collector seldom marks.
        {{- $jvm = cat $jvm "-Xmn240m -XX:SurvivorRatio=2 -XX:TargetSurvivorRatio=100" }}
        # Pages that pass through would otherwise grow the heap to its limit.
        {{- $jvm = cat $jvm "-XX:MinHeapSize=320m -XX:GCTimeRatio=1 -XX:MinHeapFreeRatio=5 -XX:MaxHeapFreeRatio=20" }}
        # Ceph's library frees its buffers to malloc, which would keep them.
        {{- $jvm = cat $jvm "-XX:TrimNativeHeapInterval=5000" }}
        - {{ include "stowage.container" (append $agent $jvm) | indent 10 | trim }}
            # One name for the unpacked library, so that a killed agent leaves no copy behind.
            - {name: ROCKSDB_SHAREDLIB_DIR, value: /tmp}
            # By default glibc has eight arenas for each core, and keeps freed memory in each.
            - {name: MALLOC_ARENA_MAX, value: "4"}
            - {name: STOWAGE_CACHE_DISK_SIZE, value: {{ .Values.cache.diskSize | quote }}}
            - {name: STOWAGE_CACHE_FREE_SPACE_FLOOR, value: {{ .Values.cache.freeSpaceFloor | quote }}}
            - {name: STOWAGE_CACHE_MEMORY_SIZE, value: {{ .Values.cache.memorySize | quote }}}
            {{- /* An upgrade with --reuse-values lacks these, and the agent then takes its defaults. */}}
            {{- $endangered := default dict .Values.cache.endangered }}
            {{- range $name, $value := dict
                  "PAGE_SIZE" .Values.cache.pageSize
                  "EVICTION" .Values.cache.eviction
                  "PLACEMENT" .Values.cache.placement
                  "RESERVABLE_PERCENT" .Values.cache.reservablePercent
                  "CANDIDATE_PERCENT" $endangered.candidatePercent
                  "COPY_THRESHOLD" $endangered.threshold
                  "REPAIR_RATIO" $endangered.repairRatio }}
            {{- if not (kindIs "invalid" $value) }}
            - {name: STOWAGE_CACHE_{{ $name }}, value: {{ $value | quote }}}
            {{- end }}
            {{- end }}
            - {name: STOWAGE_PEER_PORT, value: {{ .Values.cache.peerPort | quote }}}
            - {name: STOWAGE_PEER_TIMEOUT_SECONDS, value: {{ .Values.cache.peerTimeoutSeconds | quote }}}
          # User 0 without capabilities, because the kubelet makes the host folder for that user.
          {{- include "stowage.unprivileged" 0 | nindent 10 }}
          volumeMounts:
            - {name: data, mountPath: /var/lib/stowage}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
        - name: data
          hostPath: {path: {{ .Values.dataDir | quote }}, type: DirectoryOrCreate}
