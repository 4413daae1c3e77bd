# Each alert is quiet at the first time, and fires at the second.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  # Two coordinators raise one alert.
  - interval: 1m
    input_series:
      - { series: 'onefold_scrub_lost_objects{instance="a"}', values: 0x5 2x5 }
      - { series: 'onefold_scrub_lost_objects{instance="b"}', values: 0x5 2x5 }
    alert_rule_test:
      - { alertname: OnefoldObjectsLost, eval_time: 4m }
      - alertname: OnefoldObjectsLost
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Scrub found objects that it cannot heal. 'onefold scrub' lists them.

  # The certificate expires 14 days and 5 minutes after the start.
  - interval: 1m
    input_series:
      - { series: 'onefold_certificate_expiry_timestamp_seconds{port="s3"}', values: 1209900x10 }
    alert_rule_test:
      - { alertname: OnefoldCertificateExpiring, eval_time: 4m }
      - alertname: OnefoldCertificateExpiring
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, port: s3 }
            exp_annotations:
              summary: The s3 certificate expires within 14 days. Replace its files.

  # An election is no alert.
  - interval: 1m
    input_series:
      - { series: 'onefold_raft_leader{instance="a"}', values: 1 1 0 0 0 0 0 0 }
      - { series: 'onefold_raft_leader{instance="b"}', values: 0 0 0 1 1 0 0 0 }
    alert_rule_test:
      - { alertname: OnefoldCatalogHasNoLeader, eval_time: 2m }
      - alertname: OnefoldCatalogHasNoLeader
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No request can succeed. Bring back a majority of the oracles.

  # A client's mistakes, and features that Onefold lacks, are no failures.
  - interval: 1m
    input_series:
      - { series: 'onefold_s3_request_duration_seconds_count{status="200"}', values: 0+100x40 }
      - { series: 'onefold_s3_request_duration_seconds_count{status="404"}', values: 0+100x40 }
      - { series: 'onefold_s3_request_duration_seconds_count{status="501"}', values: 0+100x40 }
      - { series: 'onefold_s3_request_duration_seconds_count{status="503"}', values: 0x20 0+100x20 }
    alert_rule_test:
      - { alertname: OnefoldRequestsFailing, eval_time: 19m }
      - alertname: OnefoldRequestsFailing
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Over 5% of S3 requests fail. See /ready and the log of a gateway.

  - interval: 1m
    input_series:
      - { series: 'onefold_objects', values: 7x10 stale }
    alert_rule_test:
      - { alertname: OnefoldFiguresMissing, eval_time: 13m }
      - alertname: OnefoldFiguresMissing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No coordinator reports on the cluster, so most other alerts cannot fire.

  # A restart is no alert.
  - interval: 1m
    input_series:
      - { series: 'onefold_ready{instance="a"}', values: 0 0 1x3 0x10 }
      - { series: 'onefold_ready{instance="b"}', values: 1x20 }
    alert_rule_test:
      - { alertname: OnefoldProcessNotReady, eval_time: 1m }
      - alertname: OnefoldProcessNotReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a cannot serve. Its /ready says why."

  - interval: 1m
    input_series:
      - { series: 'onefold_raft_voters{instance="a"}', values: 3x20 }
      - { series: 'onefold_raft_leader{instance="a"}', values: 1x20 }
      - { series: 'onefold_raft_leader{instance="b"}', values: 0x20 }
      - { series: 'onefold_raft_leader{instance="c"}', values: 0x8 stale }
    alert_rule_test:
      - { alertname: OnefoldOracleAway, eval_time: 8m }
      - alertname: OnefoldOracleAway
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: An oracle is away. Bring it back before another fails.

  - interval: 1m
    input_series:
      - { series: 'onefold_node_up{node_id="n1", zone="a"}', values: 1x3 0x10 }
      - { series: 'onefold_node_up{node_id="n2", zone="a"}', values: 1x14 }
    alert_rule_test:
      - { alertname: OnefoldNodeDown, eval_time: 6m }
      - alertname: OnefoldNodeDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, node_id: n1, zone: a }
            exp_annotations:
              summary: "Node n1 is down. Start its process again."

  - interval: 1m
    input_series:
      - { series: 'onefold_unreadable_extents', values: 0x10 4x20 }
      - { series: 'onefold_under_replicated_extents', values: 0x10 9x20 }
      - { series: 'onefold_repair_remaining_seconds', values: 172800x30 }
    alert_rule_test:
      - { alertname: OnefoldDataUnreadable, eval_time: 10m }
      - { alertname: OnefoldRepairSlow, eval_time: 20m }
      - alertname: OnefoldDataUnreadable
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Some objects cannot be read, because too many of their nodes are down. Start those nodes.
      - alertname: OnefoldRepairSlow
        eval_time: 28m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Data is short of its redundancy, and repair needs another 2d 0h 0m 0s.

  # Repair has an hour.
  - interval: 1m
    input_series:
      - { series: 'onefold_under_replicated_extents', values: 9x70 }
    alert_rule_test:
      - { alertname: OnefoldUnderReplicated, eval_time: 50m }
      - alertname: OnefoldUnderReplicated
        eval_time: 65m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Repair has not caught up in an hour. Check that enough zones have a node with room.

  - interval: 1m
    input_series:
      - { series: 'onefold_node_disk_bytes{node_id="n1", zone="a"}', values: 80x20 90x20 }
      - { series: 'onefold_node_capacity_bytes{node_id="n1", zone="a"}', values: 100x41 }
    alert_rule_test:
      - { alertname: OnefoldNodeFillingUp, eval_time: 20m }
      - alertname: OnefoldNodeFillingUp
        eval_time: 40m
        exp_alerts:
          - exp_labels: { severity: warning, node_id: n1, zone: a }
            exp_annotations:
              summary: "Node n1 is over 85% full. Add nodes, or delete and reclaim."

  - interval: 1m
    input_series:
      - { series: 'onefold_scrub_damaged_blocks', values: 0x5 1x5 }
    alert_rule_test:
      - { alertname: OnefoldBlocksDamaged, eval_time: 4m }
      - alertname: OnefoldBlocksDamaged
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Scrub found damaged blocks. Check the disks; a clean scrub ends this alert.

  - interval: 1m
    input_series:
      - { series: 'onefold_scrub_failed_nodes', values: 0x5 1x5 }
    alert_rule_test:
      - { alertname: OnefoldScrubIncomplete, eval_time: 4m }
      - alertname: OnefoldScrubIncomplete
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Scrub could not check some nodes. Bring them back or drain them, and scrub again.

  - interval: 1m
    input_series:
      - { series: 'onefold_recount_irreparable_counts{instance="a"}', values: 0x10 }
      - { series: 'onefold_recount_irreparable_counts{instance="b"}', values: 0x5 1x5 }
    alert_rule_test:
      - { alertname: OnefoldOracleDamaged, eval_time: 4m }
      - alertname: OnefoldOracleDamaged
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: b }
            exp_annotations:
              summary: "b has dropped objects' content by a wrong count. If other oracles have not, stop it and move its catalog folder away; else see 'onefold scrub'."

  # One failure is no alert.
  - interval: 1m
    input_series:
      - { series: 'onefold_dedup_runs_total{state="failed"}', values: 0x60 1x10 2x10 3x10 }
      - { series: 'onefold_dedup_runs_total{state="done"}', values: 0+1x95 }
    alert_rule_test:
      - { alertname: OnefoldRunsFailing, eval_time: 70m }
      - alertname: OnefoldRunsFailing
        eval_time: 90m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Several runs failed within an hour. 'onefold dedup history' says why.

  # A burst of deletes is no alert.
  - interval: 1m
    input_series:
      - { series: 'onefold_release_backlog_references', values: 50000x30 0 50000x70 }
    alert_rule_test:
      - { alertname: OnefoldReleaseBacklog, eval_time: 70m }
      - alertname: OnefoldReleaseBacklog
        eval_time: 100m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Space is not coming back. Look for a node that is down or takes no changes.

  # A bucket without a quota is never near it.
  - interval: 1m
    input_series:
      - { series: 'onefold_bucket_logical_bytes{bucket="limited"}', values: 80x30 }
      - { series: 'onefold_bucket_upload_bytes{bucket="limited"}', values: 15x30 }
      - { series: 'onefold_bucket_quota_bytes{bucket="limited"}', values: 100x30 }
      - { series: 'onefold_bucket_logical_bytes{bucket="free"}', values: 80x30 }
      - { series: 'onefold_bucket_upload_bytes{bucket="free"}', values: 0x30 }
      - { series: 'onefold_bucket_quota_bytes{bucket="free"}', values: 0x30 }
    alert_rule_test:
      - alertname: OnefoldBucketNearQuota
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, bucket: limited }
            exp_annotations:
              summary: A bucket holds over 90% of its quota. Delete data, or raise it with 'onefold quota'.
