# Run with: promtool test rules test/prometheus/rules.yml
rule_files:
  - ../../prometheus/rules/jobs.yml
  - ../../prometheus/rules/runner.yml
evaluation_interval: 1m

# Samples are a minute apart, and the clock starts at 0.
tests:
  - name: stale after one slot, critical after two, and mended by a success
    interval: 1m
    input_series:
      - &up { series: 'up{job="tidemark", instance="a"}', values: 1x120 }
      - &info { series: 'tidemark_info{url="http://runner"}', values: 1x120 }
      - { series: 'job_last_success_unixtime{job_name="orders"}', values: 0x29 1800x30 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders"}', values: 600x29 9000x30 }
      - { series: 'job_success_second_deadline_timestamp_seconds{job_name="orders"}', values: 1200x29 9600x30 }
    alert_rule_test:
      - { eval_time: 10m, alertname: BatchJobStale }
      - eval_time: 15m
        alertname: BatchJobStale
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is late.
              description: A success of orders was due 5m 0s ago. The last one was 15m 0s ago.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobstale
      - eval_time: 25m
        alertname: BatchJobStale
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is late.
              description: A success of orders was due 15m 0s ago. The last one was 25m 0s ago.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobstale
          - exp_labels: { severity: critical, job_name: orders }
            exp_annotations:
              summary: Job orders is late twice over.
              description: A second success of orders was due 5m 0s ago, and the first has not come. The last one was 25m 0s ago.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobstale
      - { eval_time: 30m, alertname: BatchJobStale }
    promql_expr_test:
      - expr: count(time() - job_last_success_unixtime > 900)
        eval_time: 25m
        exp_samples: [{ labels: "{}", value: 1 }]

  - name: stale without ever having succeeded, until it is paused
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders"}', values: 600x19 stale }
    alert_rule_test:
      - { eval_time: 9m, alertname: BatchJobStale }
      - eval_time: 15m
        alertname: BatchJobStale
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is late.
              description: A success of orders was due 5m 0s ago.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobstale
      - { eval_time: 20m, alertname: BatchJobStale }

  - name: failing once for all replicas, with the job's own labels, and while one replica is down
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'up{job="tidemark", instance="b"}', values: 1x5 0x30 }
      - {
          series: 'job_consecutive_failures{job_name="orders", team="billing", instance="a", pod="a"}',
          values: 0 0 2x10 0x5,
        }
      - {
          series: 'job_consecutive_failures{job_name="orders", team="billing", instance="b", pod="b"}',
          values: 0 0 2x3 stale,
        }
    alert_rule_test:
      - { eval_time: 1m, alertname: BatchJobFailing }
      - eval_time: 5m
        alertname: BatchJobFailing
        exp_alerts:
          - &failing
            exp_labels: { severity: warning, job_name: orders, team: billing }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 time(s) since its last healthy run.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobfailing
      - eval_time: 10m
        alertname: BatchJobFailing
        exp_alerts:
          - *failing
      - { eval_time: 10m, alertname: BatchRunnerDown }
      - { eval_time: 13m, alertname: BatchJobFailing }

  - name: not failing while paused
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 2x10 }
      - { series: 'job_paused{job_name="orders"}', values: 1x10 }
    alert_rule_test:
      - { eval_time: 10m, alertname: BatchJobFailing }

  - name: a removed job takes its alert along
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 2x5 stale }
    alert_rule_test:
      - eval_time: 5m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 time(s) since its last healthy run.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobfailing
      - { eval_time: 6m, alertname: BatchJobFailing }

  - name: an outage never looks like a recovery
    interval: 1m
    input_series:
      - *info
      - { series: 'up{job="tidemark", instance="a"}', values: 1x9 0x39 1x20 }
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 2x9 stale _x39 2x9 0x10 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders"}', values: 1200x9 stale }
    alert_rule_test:
      - { eval_time: 9m, alertname: BatchRunnerDown }
      - { eval_time: 11m, alertname: BatchRunnerDown }
      - eval_time: 40m
        alertname: BatchRunnerDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No Tidemark runner answers.
              description: Prometheus reaches none of the 1 runner(s) that it knows of. Jobs are probably not running, and their alerts stay as they last were.
              runbook_url: docs/alerts.md#batchrunnerdown
      - eval_time: 40m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 time(s) since its last healthy run.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobfailing
      - { eval_time: 40m, alertname: BatchJobStale }
      - { eval_time: 50m, alertname: BatchRunnerDown }
      - { eval_time: 60m, alertname: BatchJobFailing }
    promql_expr_test:
      - expr: count(count_over_time(ALERTS{alertname="BatchJobFailing", alertstate="firing"}[50m]) >= 50)
        eval_time: 55m
        exp_samples: [{ labels: "{}", value: 1 }]

  - name: nor does a runner that vanishes from service discovery
    interval: 1m
    input_series:
      - *info
      - { series: 'up{job="tidemark", instance="a"}', values: 1x9 stale _x39 1x20 }
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 2x9 stale _x39 2x9 0x10 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders"}', values: 1200x9 stale }
    alert_rule_test:
      - { eval_time: 9m, alertname: BatchRunnerDown }
      - { eval_time: 11m, alertname: BatchRunnerDown }
      - eval_time: 40m
        alertname: BatchRunnerDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No Tidemark runner answers.
              description: Prometheus reaches none of the 0 runner(s) that it knows of. Jobs are probably not running, and their alerts stay as they last were.
              runbook_url: docs/alerts.md#batchrunnerdown
      - eval_time: 40m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 time(s) since its last healthy run.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobfailing
      - { eval_time: 40m, alertname: BatchJobStale }
      - { eval_time: 50m, alertname: BatchRunnerDown }
      - { eval_time: 60m, alertname: BatchJobFailing }
    promql_expr_test:
      - expr: count(count_over_time(ALERTS{alertname="BatchJobFailing", alertstate="firing"}[50m]) >= 50)
        eval_time: 55m
        exp_samples: [{ labels: "{}", value: 1 }]

  - name: jobs that only push need no runner, and their alerts end
    interval: 1m
    input_series:
      - *info
      - { series: 'push_time_seconds{job="tidemark", job_name="orders"}', values: 1x20 }
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 2x9 0x10 }
    alert_rule_test:
      - { eval_time: 9m, alertname: BatchRunnerDown }
      - eval_time: 9m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 time(s) since its last healthy run.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobfailing
      - { eval_time: 10m, alertname: BatchJobFailing }

  - name: broken, but not while a file is being saved
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_broken{job_name="orders"}', values: 0 1 0 0 1x5 0 }
    alert_rule_test:
      - { eval_time: 2m, alertname: BatchJobBroken }
      - eval_time: 8m
        alertname: BatchJobBroken
        exp_alerts:
          - exp_labels: { severity: critical, job_name: orders }
            exp_annotations:
              summary: The file of job orders does not load.
              description: orders cannot run until its file is mended. Its page, and "tidemark check", show the error.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobbroken
      - { eval_time: 10m, alertname: BatchJobBroken }

  - name: stuck
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_running_since_timestamp_seconds{job_name="orders"}', values: 0x19 stale }
      - { series: 'job_running_limit_seconds{job_name="orders"}', values: 600x19 stale }
    alert_rule_test:
      - { eval_time: 10m, alertname: BatchJobStuck }
      - eval_time: 15m
        alertname: BatchJobStuck
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: A run of job orders does not end.
              description: orders has been running for 15m 0s. It should have ended within 10m 0s.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobstuck
      - { eval_time: 20m, alertname: BatchJobStuck }

  - name: slow
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_last_duration_seconds{job_name="orders"}', values: 20x9 90x9 20 }
      - { series: 'job_last_duration_high_seconds{job_name="orders"}', values: 45x20 }
    alert_rule_test:
      - { eval_time: 9m, alertname: BatchJobSlow }
      - eval_time: 16m
        alertname: BatchJobSlow
        exp_alerts:
          - exp_labels: { severity: info, job_name: orders }
            exp_annotations:
              summary: Job orders was slow.
              description: The last successful run of orders took 1m 30s. At most 45s was expected.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobslow
      - { eval_time: 20m, alertname: BatchJobSlow }

  - name: one alert for a drift, which tells its findings and lasts until a clean run
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_drifted{job_name="orders", instance="a"}', values: 0 0 1x28 0x5 }
      - { series: 'job_drifted{job_name="orders", instance="b"}', values: 0 0 1x28 0x5 }
      - { series: 'job_drift_timestamp_seconds{job_name="orders", stat="rows", instance="a"}', values: _ _ 100x35 }
      - { series: 'job_drift_timestamp_seconds{job_name="orders", stat="rows", instance="b"}', values: _ _ 100x35 }
      - { series: 'job_drift_run_id{job_name="orders"}', values: _ _ 1234567x35 }
      - { series: 'job_drift_rank{job_name="orders", stat="rows", drift_problem="too low", instance="a"}', values: _ _ 1x35 }
      - { series: 'job_drift_rank{job_name="orders", stat="rows", drift_problem="too low", instance="b"}', values: _ _ 1x35 }
      - { series: 'job_drift_value{job_name="orders", stat="rows"}', values: _ _ 500000x35 }
      - { series: 'job_drift_low{job_name="orders", stat="rows"}', values: _ _ 830000x35 }
      - { series: 'job_drift_high{job_name="orders", stat="rows"}', values: _ _ 1330000x35 }
      - { series: 'job_drift_rank{job_name="orders", stat="a \"b\".padded", drift_problem="padded"}', values: _ _ 2x35 }
      - { series: 'job_drift_value{job_name="orders", stat="a \"b\".padded"}', values: _ _ 0.4x35 }
      - { series: 'job_drift_usual{job_name="orders", stat="a \"b\".padded"}', values: _ _ 0x35 }
    alert_rule_test:
      - { eval_time: 1m, alertname: BatchJobStatDrift }
      - eval_time: 29m
        alertname: BatchJobStatDrift
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders, stat: rows }
            exp_annotations:
              summary: The data of job orders looks unusual.
              description: >-
                rows: too low. It was 500000. The least expected was 830000. The most expected was 1330000.
                a "b".padded: padded. It was 0.4. It is usually 0.
              page_url: http://runner/jobs/orders
              run_url: http://runner/runs/1234567
              runbook_url: docs/alerts.md#batchjobstatdrift
      - { eval_time: 32m, alertname: BatchJobStatDrift }

  - name: a drift that a clean run followed while nobody scraped fires for ten minutes, and the next one again
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_drifted{job_name="orders"}', values: 0x90 }
      - { series: 'job_drift_timestamp_seconds{job_name="orders", stat="rows"}', values: _x40 60x29 4000x20 }
    alert_rule_test:
      - { eval_time: 39m, alertname: BatchJobStatDrift }
      - eval_time: 49m
        alertname: BatchJobStatDrift
        exp_alerts: &past
          - exp_labels: { severity: warning, job_name: orders, stat: rows }
            exp_annotations:
              summary: The data of job orders looks unusual.
              description: rows drifted in a run of orders.
              page_url: http://runner/jobs/orders
              run_url: ''
              runbook_url: docs/alerts.md#batchjobstatdrift
      - { eval_time: 51m, alertname: BatchJobStatDrift }
      - { eval_time: 71m, alertname: BatchJobStatDrift, exp_alerts: *past }
      - { eval_time: 82m, alertname: BatchJobStatDrift }

  - name: a high reject rate
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_input_rejected_ratio{job_name="orders", input="in"}', values: 0.04 0.04 0.08 0.08 0 }
      - { series: 'job_input_rejected_limit_ratio{job_name="orders", input="in"}', values: 0.1x4 }
    alert_rule_test:
      - { eval_time: 1m, alertname: BatchJobHighRejectRate }
      - eval_time: 3m
        alertname: BatchJobHighRejectRate
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders, input: in }
            exp_annotations:
              summary: Job orders rejects many rows.
              description: 8% of the rows of input in were rejected. Past 10% the run fails.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobhighrejectrate
      - { eval_time: 4m, alertname: BatchJobHighRejectRate }

  - name: an input that did not arrive
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_input_deadline_timestamp_seconds{job_name="orders", input="in"}', values: 600x24 9000 }
    alert_rule_test:
      - { eval_time: 12m, alertname: BatchJobInputMissing }
      - eval_time: 20m
        alertname: BatchJobInputMissing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders, input: in }
            exp_annotations:
              summary: An input of job orders has not arrived.
              description: Input in of orders was expected 10m 0s ago.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobinputmissing
      - { eval_time: 25m, alertname: BatchJobInputMissing }

  - name: a failing canary
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_canary_success{job_name="orders"}', values: 1x4 0x4 1 }
    alert_rule_test:
      - { eval_time: 4m, alertname: BatchJobCanaryFailing }
      - eval_time: 8m
        alertname: BatchJobCanaryFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: The canary of job orders fails.
              description: The deployed code of orders no longer gives the expected result for its fixture. "tidemark logs orders.canary" shows the difference.
              page_url: http://runner/jobs/orders
              runbook_url: docs/alerts.md#batchjobcanaryfailing
      - { eval_time: 10m, alertname: BatchJobCanaryFailing }

  - name: runs that nobody takes
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: "tidemark_queue_wait_seconds", values: 0+60x19 0 }
      - { series: "tidemark_queue_depth", values: 3x20 }
      - { series: "tidemark_workers", values: 0x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: BatchRunsNotTaken }
      - eval_time: 15m
        alertname: BatchRunsNotTaken
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Runs are waiting, and nothing takes them.
              description: The oldest run that could start has waited 15m 0s. 3 run(s) are waiting. 0 worker(s) are alive.
              runbook_url: docs/alerts.md#batchrunsnottaken
      - { eval_time: 20m, alertname: BatchRunsNotTaken }

  - name: server errors
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'http_requests_total{job="tidemark", instance="a", code="200"}', values: 0+90x60 }
      - { series: 'http_requests_total{job="tidemark", instance="a", code="500"}', values: 0+1x20 30+10x19 220x20 }
    alert_rule_test:
      - { eval_time: 20m, alertname: BatchRunnerHttpErrors }
      - eval_time: 39m
        alertname: BatchRunnerHttpErrors
        exp_alerts:
          - exp_labels: { severity: warning, job: tidemark, instance: a }
            exp_annotations:
              summary: A Tidemark runner answers with errors.
              description: 10% of the requests to a end with a 5xx status.
              runbook_url: docs/alerts.md#batchrunnerhttperrors
      - { eval_time: 50m, alertname: BatchRunnerHttpErrors }

  - name: slow responses
    interval: 1m
    input_series:
      - *up
      - *info
      - {
          series: 'http_response_time_seconds_bucket{job="tidemark", instance="a", le="1"}',
          values: 0+10x20 200x19 210+10x20,
        }
      - { series: 'http_response_time_seconds_bucket{job="tidemark", instance="a", le="5"}', values: 0+10x61 }
      - { series: 'http_response_time_seconds_bucket{job="tidemark", instance="a", le="+Inf"}', values: 0+10x61 }
    alert_rule_test:
      - { eval_time: 20m, alertname: BatchRunnerHttpSlow }
      - eval_time: 39m
        alertname: BatchRunnerHttpSlow
        exp_alerts:
          - exp_labels: { severity: warning, job: tidemark, instance: a }
            exp_annotations:
              summary: A Tidemark runner answers slowly.
              description: One in ten requests to a takes more than 4.6s.
              runbook_url: docs/alerts.md#batchrunnerhttpslow
      - { eval_time: 50m, alertname: BatchRunnerHttpSlow }
