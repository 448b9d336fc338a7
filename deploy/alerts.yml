# Prometheus alerting rules. List this file under rule_files, and scrape every process as the job "belfry".
groups:
  - name: belfry
    rules:
      - alert: BelfryProcessDown
        expr: up{job="belfry"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A process is down
          description: Read its log.

      - alert: BelfryDatabaseAway
        expr: belfry_database_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The database is away
          description: Check PostgreSQL.

      - alert: BelfryChainHalted
        expr: belfry_chain_state{state="halted"} == 1
        labels: { severity: critical }
        annotations:
          summary: A chain has halted
          description: Read the log. The chain needs `belfry rebuild` (docs/cli.md).

      - alert: BelfryChainNotRead
        expr: belfry_chain_lag_seconds > 120
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A chain is not being read
          description: See /readyz of a follower. belfry_chain_lag_blocks falls if it is catching up.

      - alert: BelfryNodeFrozen
        expr: belfry_chain_block_age_seconds > 600
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: A node is frozen
          description: Check the RPC provider. Raise this threshold for a chain with many confirmations.

      - alert: BelfryProviderThrottles
        expr: rate(belfry_rpc_throttled_total[10m]) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A provider throttles
          description: Compare belfry_rpc_calls_total with your plan (docs/providers.md).

      - alert: BelfryClockOff
        expr: abs(avg_over_time(belfry_chain_clock_offset_seconds[10m])) > 30
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A clock is off
          description: Check this machine's clock, the chain's sequencer, and clockToleranceSeconds (docs/architecture.md).

      - alert: BelfryPushesLate
        expr: belfry_queue_oldest_seconds > 60
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: Pushes are late
          description: See belfry_queue_jobs, and add delivery processes.

      - alert: BelfryAlertsSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(belfry_push_delay_seconds_bucket[5m]))) > 30
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Alerts are slow
          description: Look for late pushes, and for writes that wait. For a send on chain, the time counts from its block.

      - alert: BelfrySendsRefused
        expr: sum by (code) (rate(belfry_refusals_total{code=~"send-quota-spent|rate-limited|notification-refused"}[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Sends are refused
          description: See the channel's reports and quotas (docs/sending.md).

      - alert: BelfryWritesWait
        expr: histogram_quantile(0.95, sum by (le) (rate(belfry_history_lock_wait_seconds_bucket[5m]))) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Writes wait for each other
          description: Check PostgreSQL's load, and any chain that is catching up.

      - alert: BelfryPushServiceFails
        # A webhook that fails is its subscriber's to mend.
        expr: sum by (service) (rate(belfry_pushes_total{service!="webhook",outcome!~"accepted|gone"}[10m])) / sum by (service) (rate(belfry_pushes_total[10m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A push service fails
          description: Read the service's answers in the log (docs/web-push.md).

      - alert: BelfryKeyLow
        expr: belfry_key_balance_coins < belfry_key_alarm_coins
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A key is low
          description: Fund it. It holds less than a day's budgets.

      - alert: BelfryBalanceUnknown
        expr: max_over_time(belfry_key_balance_up[10m]) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A balance is unknown
          description: Check the RPC provider.

      - alert: BelfryTransactionsStuck
        expr: min_over_time(belfry_transactions_waiting[15m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Transactions are stuck
          description: Check fees and funds (docs/operations.md#transaction-keys). A busy key may never have none waiting.

      - alert: BelfryRequestStuck
        expr: belfry_requests_oldest_seconds > 3600
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A request is stuck
          description: See belfry_requests_open. One under minAmount waits until somebody delivers it (docs/cross-chain.md).

      - alert: BelfryTriggerTrouble
        expr: belfry_trigger_failing_runs > 0 or belfry_trigger_lag_blocks > 100
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A trigger fails or trails
          description: Read its log (docs/triggers.md).

      - alert: BelfryProcessOverloaded
        expr: nodejs_eventloop_lag_p99_seconds{job="belfry"} > 0.5
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A process is overloaded
          description: See process_cpu_seconds_total, and split the roles over more processes.
