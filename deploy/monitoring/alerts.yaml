# Alerts for one Onefold cluster. Each coordinator process exports the whole cluster's figures, so
# the rules take their maximum. Test with: promtool test rules alerts-test.yaml
groups:
  - name: onefold
    rules:
      - alert: OnefoldObjectsLost
        expr: max(onefold_scrub_lost_objects) > 0
        labels: { severity: critical }
        annotations:
          summary: Scrub found objects that it cannot heal. 'onefold scrub' lists them.

      - alert: OnefoldCatalogHasNoLeader
        expr: max(onefold_raft_leader) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No request can succeed. Bring back a majority of the oracles.

      - alert: OnefoldRequestsFailing
        expr: >-
          sum(rate(onefold_s3_request_duration_seconds_count{status=~"5..", status!="501"}[5m]))
          / sum(rate(onefold_s3_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Over 5% of S3 requests fail. See /ready and the log of a gateway.

      - alert: OnefoldFiguresMissing
        expr: absent(onefold_objects)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No coordinator reports on the cluster, so most other alerts cannot fire.

      - alert: OnefoldProcessNotReady
        expr: onefold_ready == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot serve. Its /ready says why."

      - alert: OnefoldCertificateExpiring
        expr: min by (port) (onefold_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.port }} certificate expires within 14 days. Replace its files."

      - alert: OnefoldOracleAway
        expr: count(onefold_raft_leader) < max(onefold_raft_voters)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An oracle is away. Bring it back before another fails.

      - alert: OnefoldNodeDown
        expr: max by (node_id, zone) (onefold_node_up) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Node {{ $labels.node_id }} is down. Start its process again."

      - alert: OnefoldUnderReplicated
        expr: max(onefold_under_replicated_extents) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Repair has not caught up in an hour. Check that enough zones have a node with room.

      - alert: OnefoldDataUnreadable
        expr: max(onefold_unreadable_extents) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Some objects cannot be read, because too many of their nodes are down. Start those nodes.

      - alert: OnefoldRepairSlow
        expr: max(onefold_repair_remaining_seconds) > 86400 and max(onefold_under_replicated_extents) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Data is short of its redundancy, and repair needs another {{ $value | humanizeDuration }}."

      - alert: OnefoldNodeFillingUp
        expr: max by (node_id, zone) (onefold_node_disk_bytes / onefold_node_capacity_bytes) > 0.85
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Node {{ $labels.node_id }} is over 85% full. Add nodes, or delete and reclaim."

      - alert: OnefoldBlocksDamaged
        expr: max(onefold_scrub_damaged_blocks) > 0
        labels: { severity: warning }
        annotations:
          summary: Scrub found damaged blocks. Check the disks; a clean scrub ends this alert.

      - alert: OnefoldScrubIncomplete
        expr: max(onefold_scrub_failed_nodes) > 0
        labels: { severity: warning }
        annotations:
          summary: Scrub could not check some nodes. Bring them back or drain them, and scrub again.

      - alert: OnefoldOracleDamaged
        expr: onefold_recount_irreparable_counts > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has dropped objects' content by a wrong count. If other oracles have not, stop it and move its catalog folder away; else see 'onefold scrub'."

      - alert: OnefoldRunsFailing
        expr: max(increase(onefold_dedup_runs_total{state="failed"}[1h])) > 2.5
        labels: { severity: warning }
        annotations:
          summary: Several runs failed within an hour. 'onefold dedup history' says why.

      - alert: OnefoldReleaseBacklog
        expr: max(onefold_release_backlog_references) > 10000
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Space is not coming back. Look for a node that is down or takes no changes.

      - alert: OnefoldBucketNearQuota
        expr: >-
          max by (bucket) ((onefold_bucket_logical_bytes + onefold_bucket_upload_bytes)
          / (onefold_bucket_quota_bytes > 0)) > 0.9
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A bucket holds over 90% of its quota. Delete data, or raise it with 'onefold quota'.
