# For `promtool test rules`. Each case lists all the alerts that fire.
rule_files: [../../../../charts/stowage/monitoring/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: "a healthy operator and pods raise nothing; silent ones do"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator", node="a"}', values: 1x30 0x30}
      - {series: 'up{job="stowage", component="agent", node="a"}', values: 1x30 0x30}
      - {series: 'up{job="stowage", component="node", node="a"}', values: 1x60}
    promql_expr_test:
      - eval_time: 30m
        expr: count by (alertname, node) (ALERTS{alertstate="firing"})
        exp_samples: []
      - eval_time: 45m
        expr: count by (alertname, node) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageOperatorAbsent"}', value: 1}
          - {labels: '{alertname="StowagePodDown", node="a"}', value: 1}
  - name: "a network's conditions"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x70}
      - {series: 'stowage_network_condition{network="n", condition="Ready"}', values: 1x10 0 1x10 0x20}
      - {series: 'stowage_network_condition{network="n", condition="Degraded"}', values: 0x22 1x20}
      - {series: 'stowage_network_condition{network="n", condition="Covered"}', values: 1x22 0x20}
    promql_expr_test:
      - eval_time: 12m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples: []
      - eval_time: 30m
        expr: count by (alertname) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageNetworkNotReady"}', value: 1}
          - {labels: '{alertname="StowageStorageNodeDown"}', value: 1}
          - {labels: '{alertname="StowageNetworkOverbooked"}', value: 1}
  - name: "only what is over nine tenths full"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x70}
      - {series: 'stowage_link_reserved_bits_per_second{network="n", from="a", to="b"}', values: 95x40}
      - {series: 'stowage_link_usable_bits_per_second{network="n", from="a", to="b"}', values: 100x40}
      - {series: 'stowage_link_reserved_bits_per_second{network="n", from="b", to="a"}', values: 90x40}
      - {series: 'stowage_link_usable_bits_per_second{network="n", from="b", to="a"}', values: 100x40}
      - {series: 'stowage_sla_claimed_bytes{sla_namespace="acme", sla="full"}', values: 95x40}
      - {series: 'stowage_sla_capacity_bytes{sla_namespace="acme", sla="full"}', values: 100x40}
      - {series: 'stowage_sla_claimed_bytes{sla_namespace="acme", sla="half"}', values: 50x40}
      - {series: 'stowage_sla_capacity_bytes{sla_namespace="acme", sla="half"}', values: 100x40}
    promql_expr_test:
      - eval_time: 35m
        expr: count by (alertname, from, sla) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageLinkNearlyReserved", from="a"}', value: 1}
          - {labels: '{alertname="StowageSlaNearlyClaimed", sla="full"}', value: 1}
  - name: "neither a refused SLA nor a move that goes on is a fault"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x70}
      - {series: 'stowage_sla_condition{sla_namespace="acme", sla="refused", condition="Ready"}', values: 0x70}
      - {series: 'stowage_sla_condition{sla_namespace="acme", sla="broken", condition="Ready"}', values: 0x70}
      - {series: 'stowage_sla_capacity_bytes{sla_namespace="acme", sla="broken"}', values: 100x70}
      - {series: 'stowage_sla_condition{sla_namespace="acme", sla="broken", condition="Degraded"}', values: 1x70}
      - {series: 'stowage_sla_migrating{sla_namespace="acme", sla="broken"}', values: 0x70}
      - {series: 'stowage_sla_condition{sla_namespace="acme", sla="moving", condition="Degraded"}', values: 1x70}
      - {series: 'stowage_sla_migrating{sla_namespace="acme", sla="moving"}', values: 1x70}
      - {series: 'stowage_sla_migration_remaining_bytes{sla_namespace="acme", sla="moving"}', values: 1000-1x70}
      - {series: 'stowage_sla_migrating{sla_namespace="acme", sla="stuck"}', values: 1x70}
      - {series: 'stowage_sla_migration_remaining_bytes{sla_namespace="acme", sla="stuck"}', values: 1000x70}
    promql_expr_test:
      - eval_time: 65m
        expr: count by (alertname, sla) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageSlaNotReady", sla="broken"}', value: 1}
          - {labels: '{alertname="StowageSlaDegraded", sla="broken"}', value: 1}
          - {labels: '{alertname="StowageMigrationStalled", sla="stuck"}', value: 1}
  - name: "a site's nodes are added up, in bits"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x70}
      - {series: 'stowage_sla_store{sla_namespace="acme", sla="media", store="s"}', values: 1x70}
      - {series: 'stowage_sla_granted_bits_per_second{sla_namespace="acme", sla="media", site="nyc"}', values: 160x70}
      - {series: 'stowage_sla_granted_bits_per_second{sla_namespace="acme", sla="media", site="sfo"}', values: 160x70}
      - {series: 'stowage_store_site{instance="a", store="s", site="nyc"}', values: 1x70}
      - {series: 'stowage_pacer_delivered_bytes_total{instance="a", store="s", traffic="download"}', values: 0+600x70}
      - {series: 'stowage_store_site{instance="b", store="s", site="nyc"}', values: 1x70}
      - {series: 'stowage_pacer_delivered_bytes_total{instance="b", store="s", traffic="download"}', values: 0+600x70}
      - {series: 'stowage_store_site{instance="c", store="s", site="sfo"}', values: 1x70}
      - {series: 'stowage_pacer_delivered_bytes_total{instance="c", store="s", traffic="download"}', values: 0+600x70}
    promql_expr_test:
      - eval_time: 70m
        expr: count by (alertname, site) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageSiteAtItsRate", site="nyc"}', value: 1}
  - name: "errors, slow names and failing calls, but not paced reads or refusals"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x70}
      - {series: 'stowage_operation_errors_total{node="a", store="s"}', values: 0x18 1x5}
      - {series: 'stowage_operation_errors_total{node="b", store="s"}', values: 7x25}
      - {series: 'stowage_operation_seconds_bucket{node="a", operation="lookup", le="1.0"}', values: 0+90x25}
      - {series: 'stowage_operation_seconds_bucket{node="a", operation="lookup", le="5.0"}', values: 0+100x25}
      - {series: 'stowage_operation_seconds_bucket{node="a", operation="lookup", le="+Inf"}', values: 0+100x25}
      - {series: 'stowage_operation_seconds_bucket{node="b", operation="read", le="1.0"}', values: 0+90x25}
      - {series: 'stowage_operation_seconds_bucket{node="b", operation="read", le="5.0"}', values: 0+100x25}
      - {series: 'stowage_operation_seconds_bucket{node="b", operation="read", le="+Inf"}', values: 0+100x25}
      - {series: 'stowage_csi_call_seconds_count{node="a", method="NodeStageVolume", code="UNAVAILABLE"}', values: 0+1x25}
      - {series: 'stowage_csi_call_seconds_count{node="b", method="CreateVolume", code="PERMISSION_DENIED"}', values: 0+1x25}
    promql_expr_test:
      - eval_time: 20m
        expr: count by (alertname, node) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageVolumeErrors", node="a"}', value: 1}
          - {labels: '{alertname="StowageSlowMetadata", node="a"}', value: 1}
          - {labels: '{alertname="StowageCsiCallsFailing", node="a"}', value: 1}
  - name: "a disk that fails, but not one that is turned off"
    interval: 1m
    input_series:
      - {series: 'up{job="stowage", component="operator"}', values: 1x20}
      - {series: 'stowage_cache_disk_state{node="a", state="failing"}', values: 1x20}
      - {series: 'stowage_cache_disk_state{node="b", state="failing"}', values: 0x20}
      - {series: 'stowage_cache_disk_state{node="b", state="off"}', values: 1x20}
    promql_expr_test:
      - eval_time: 20m
        expr: count by (alertname, node) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="StowageCacheDiskAside", node="a"}', value: 1}
