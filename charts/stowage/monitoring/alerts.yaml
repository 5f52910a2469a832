# The scrape must set job="stowage", and the labels component and node, as the chart's PodMonitor does.
groups:
  - name: stowage
    rules:
      - alert: StowageOperatorAbsent
        expr: absent(up{job="stowage", component="operator"} == 1)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: No operator answers. Mounts go on, but no SLA is admitted and most other alerts are silent.
      - alert: StowagePodDown
        expr: max by (component, node) (up{job="stowage", component=~"agent|node"}) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The {{ $labels.component }} pod on {{ $labels.node }} does not answer. Do not delete its partner.
      - alert: StowageNetworkNotReady
        expr: min by (network) (stowage_network_condition{condition="Ready"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The network {{ $labels.network }} is invalid, or its Ceph cannot be used. Its condition says which.
      - alert: StowageStorageNodeDown
        expr: max by (network) (stowage_network_condition{condition="Degraded"}) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A storage node of {{ $labels.network }} has no OSD up.
      - alert: StowageNetworkOverbooked
        expr: min by (network) (stowage_network_condition{condition="Covered"}) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More is reserved on {{ $labels.network }} than it carries.
      - alert: StowageLinkNearlyReserved
        expr: |
          max by (network, from, to) (stowage_link_reserved_bits_per_second)
            / max by (network, from, to) (stowage_link_usable_bits_per_second) > 0.9
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.from }} to {{ $labels.to }} is reserved."
      - alert: StowageSlaNotReady
        # One that was refused has no capacity, and is its tenant's matter.
        expr: |
          min by (sla_namespace, sla) (stowage_sla_condition{condition="Ready"}) == 0
            and on (sla_namespace, sla) stowage_sla_capacity_bytes
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.sla_namespace }}/{{ $labels.sla }} has a grant, but takes no claims."
      - alert: StowageSlaDegraded
        expr: |
          max by (sla_namespace, sla) (stowage_sla_condition{condition="Degraded"}) == 1
            unless on (sla_namespace, sla) stowage_sla_migrating == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A promise to {{ $labels.sla_namespace }}/{{ $labels.sla }} is at risk. Its condition says why.
      - alert: StowageSlaNearlyClaimed
        expr: |
          max by (sla_namespace, sla) (stowage_sla_claimed_bytes)
            / max by (sla_namespace, sla) (stowage_sla_capacity_bytes) > 0.9
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the capacity of {{ $labels.sla_namespace }}/{{ $labels.sla }} is claimed."
      - alert: StowageSiteAtItsRate
        expr: |
          sum by (sla_namespace, sla, site) (
            8 * rate(stowage_pacer_delivered_bytes_total{traffic="download"}[5m])
              * on (instance, store) group_left (site) stowage_store_site
              * on (store) group_left (sla_namespace, sla) max by (store, sla_namespace, sla) (stowage_sla_store)
          ) / max by (sla_namespace, sla, site) (stowage_sla_granted_bits_per_second) > 0.9
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.site }} has used all the rate of {{ $labels.sla_namespace }}/{{ $labels.sla }} for an hour."
      - alert: StowageMigrationStalled
        expr: |
          max by (sla_namespace, sla) (stowage_sla_migrating) == 1
            unless on (sla_namespace, sla) changes(stowage_sla_migration_remaining_bytes[30m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The data of {{ $labels.sla_namespace }}/{{ $labels.sla }} has stopped moving to its new plan.
      - alert: StowageVolumeErrors
        expr: sum by (node, store) (increase(stowage_operation_errors_total[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Pods on {{ $labels.node }} get I/O errors from the store {{ $labels.store }}. See the agent's log.
      - alert: StowageCacheDiskAside
        expr: max by (node, state) (stowage_cache_disk_state{state=~"full|failing|slow"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The cache on {{ $labels.node }} does without its disk, which is {{ $labels.state }}.
      - alert: StowageSlowMetadata
        # Reads, writes and syncs are paced, so their time says more about the SLA's rates than about a fault.
        expr: |
          histogram_quantile(0.99,
            sum by (node, le) (rate(stowage_operation_seconds_bucket{operation=~"lookup|list|change"}[5m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: On {{ $labels.node }}, one operation on names in a hundred takes over a second.
      - alert: StowageCsiCallsFailing
        expr: |
          sum by (node, method) (rate(stowage_csi_call_seconds_count{code=~"INTERNAL|UNAVAILABLE|DEADLINE_EXCEEDED"}[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.method }} keeps failing on {{ $labels.node }}. See the events of the claims and pods."
