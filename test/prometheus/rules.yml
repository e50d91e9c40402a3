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
              description: 'A success of orders was due 5m 0s ago. The last one was 15m 0s ago. Why: no run has ended in time.'
              since: 1970-01-01 00:10 UTC
              run_url: ''
              action: &find-why >-
                "tidemark jobs" says whether it is failing, running or waiting. If it is started elsewhere, look there. Any healthy run ends the alert.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstale
      - eval_time: 25m
        alertname: BatchJobStale
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is late.
              description: 'A success of orders was due 15m 0s ago. The last one was 25m 0s ago. Why: no run has ended in time.'
              since: 1970-01-01 00:10 UTC
              run_url: ''
              action: *find-why
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstale
          - exp_labels: { severity: critical, job_name: orders }
            exp_annotations:
              summary: Job orders is late twice over.
              description: 'A success of orders was due 15m 0s ago. The last one was 25m 0s ago. Why: no run has ended in time.'
              since: 1970-01-01 00:10 UTC
              run_url: ''
              action: *find-why
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstale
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
              description: 'A success of orders was due 5m 0s ago. Why: no run has ended in time.'
              since: 1970-01-01 00:10 UTC
              run_url: ''
              action: *find-why
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstale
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
              description: orders has failed 2 times in a row.
              since: ''
              run_url: ''
              action: &read-error >-
                Read the error on the run's page, or with "tidemark logs orders". Mend the cause, and run the job again.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobfailing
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
              description: orders has failed 2 times in a row.
              since: ''
              run_url: ''
              action: *read-error
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobfailing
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
              action: &look >-
                Look at the process or container of "tidemark serve", and at the end of its log. If it is running, fetch its
                /healthcheck from where Prometheus is. It listens on loopback unless it is given --host.
              runbook_url: docs/alerts.md#batchrunnerdown
      - eval_time: 40m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 times in a row.
              since: ''
              run_url: ''
              action: *read-error
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobfailing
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
              action: *look
              runbook_url: docs/alerts.md#batchrunnerdown
      - eval_time: 40m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 times in a row.
              since: ''
              run_url: ''
              action: *read-error
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobfailing
      - { eval_time: 40m, alertname: BatchJobStale }
      - { eval_time: 50m, alertname: BatchRunnerDown }
      - { eval_time: 60m, alertname: BatchJobFailing }
    promql_expr_test:
      - expr: count(count_over_time(ALERTS{alertname="BatchJobFailing", alertstate="firing"}[50m]) >= 50)
        eval_time: 55m
        exp_samples: [{ labels: "{}", value: 1 }]

  - name: jobs that only push need no runner, though the shipped config lists one, and their alerts end
    interval: 1m
    input_series:
      - { series: 'up{job="tidemark", instance="a"}', values: 0x20 }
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
              description: orders has failed 2 times in a row.
              since: ''
              run_url: ''
              action: *read-error
              page_url: ''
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
              description: orders cannot run until its file is mended.
              action: >-
                "tidemark check" shows the error. Mend the file, or revert its last change.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobbroken
      - { eval_time: 10m, alertname: BatchJobBroken }

  - name: stuck
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_running_since_timestamp_seconds{job_name="orders"}', values: 0x19 stale }
      - { series: 'job_running_run_id{job_name="orders"}', values: 5x19 stale }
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
              since: 1970-01-01 00:00 UTC
              run_url: http://runner/runs/5
              action: >-
                The run's log shows what it waits for. "tidemark cancel orders" stops it, and nothing of it is published.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstuck
      - { eval_time: 20m, alertname: BatchJobStuck }

  - name: slow
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_last_duration_seconds{job_name="orders"}', values: 20x9 90x9 20 }
      - { series: 'job_last_duration_run_id{job_name="orders"}', values: 6x20 }
      - { series: 'job_last_run_id{job_name="orders"}', values: 9x20 }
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
              run_url: http://runner/runs/6
              action: >-
                The run's page shows the time of each stage. If the job is slower for good, run "tidemark accept orders".
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobslow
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
              description: |-
                rows: too low. It was 500000. The least expected was 830000. The most expected was 1330000.
                a "b".padded: padded. It was 0.4. It is usually 0.
              since: 1970-01-01 00:01 UTC
              action: &set-aside >-
                The run's page, or "tidemark runs orders", names the file and the values. Set wrong data aside, or accept right data.
              page_url: http://runner/jobs/orders
              run_url: http://runner/runs/1234567
              runbook_url: http://runner/runbook#batchjobstatdrift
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
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders, stat: rows }
            exp_annotations:
              summary: The data of job orders looks unusual.
              description: rows drifted in a run of orders.
              since: 1970-01-01 00:01 UTC
              action: *set-aside
              page_url: http://runner/jobs/orders
              run_url: ''
              runbook_url: http://runner/runbook#batchjobstatdrift
      - { eval_time: 51m, alertname: BatchJobStatDrift }
      - { eval_time: 82m, alertname: BatchJobStatDrift }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertname="BatchJobStatDrift"})', eval_time: 71m, exp_samples: [{ labels: '{}', value: 1 }] }

  - name: a high reject rate
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_input_rejected_ratio{job_name="orders", input="in"}', values: 0.04 0.04 0.08 0.08 0 }
      - { series: 'job_input_rejected_run_id{job_name="orders", input="another"}', values: 2x4 }
      - { series: 'job_input_rejected_run_id{job_name="orders", input="in"}', values: 7x4 }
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
              run_url: http://runner/runs/7
              action: >-
                The run's page, or "tidemark rejects orders", gives each row's reason. Mend the source or the schema.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobhighrejectrate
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
              since: 1970-01-01 00:10 UTC
              action: >-
                Ask the sender, and check that the file's name still matches the input's pattern.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobinputmissing
      - { eval_time: 25m, alertname: BatchJobInputMissing }

  - name: a failing canary
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'job_canary_run_id{job_name="orders"}', values: 8x10 }
      - { series: 'job_canary_success{job_name="orders"}', values: 1x4 0x4 1 }
    alert_rule_test:
      - { eval_time: 4m, alertname: BatchJobCanaryFailing }
      - eval_time: 8m
        alertname: BatchJobCanaryFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: The canary of job orders fails.
              description: The deployed code of orders no longer gives the expected result for its fixture.
              run_url: http://runner/runs/8
              action: >-
                "tidemark logs orders.canary" shows the difference. Revert the deployment, or update the fixture.
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobcanaryfailing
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
              action: >-
                In a cluster, check that a "tidemark worker" is alive. Otherwise look for a stuck run, or raise the concurrency.
              runbook_url: http://runner/runbook#batchrunsnottaken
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
              action: >-
                The runner's log has each error. Check that it reaches its state, and that its disk has room.
              runbook_url: http://runner/runbook#batchrunnerhttperrors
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
              action: >-
                Check the load of the machine and of the database.
              runbook_url: http://runner/runbook#batchrunnerhttpslow
      - { eval_time: 50m, alertname: BatchRunnerHttpSlow }

  - name: a new run and a new reason change the message, and neither end the alert nor restart its wait
    interval: 1m
    input_series:
      - { series: 'up{job="tidemark", instance="a"}', values: 1x7 0 1x5 }
      - { series: 'tidemark_info{url="http://runner"}', values: 1x7 stale 1x5 }
      - { series: 'job_consecutive_failures{job_name="orders"}', values: 0 0 1+1x5 stale 7x5 }
      - { series: 'job_last_run_id{job_name="orders"}', values: 1+1x7 stale 9x5 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders"}', values: 300x7 stale 300x5 }
      - { series: 'job_failing_since_timestamp_seconds{job_name="orders", failure_text="it broke"}', values: _ _ 100.5 stale }
      - { series: 'job_failing_since_timestamp_seconds{job_name="orders", failure_text="it hung"}', values: _ _ _ 100.5x4 stale 100.5x5 }
    alert_rule_test:
      # The one scrape that failed takes nothing from the message.
      - eval_time: 8m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: 'orders has failed 6 times in a row. Why: it hung.'
              since: 1970-01-01 00:01 UTC
              action: *read-error
              run_url: http://runner/runs/8
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobfailing
      - eval_time: 10m
        alertname: BatchJobStale
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is late.
              description: 'A success of orders was due 5m 0s ago. Why: its last run failed, because it hung.'
              since: 1970-01-01 00:05 UTC
              action: *find-why
              run_url: http://runner/runs/9
              page_url: http://runner/jobs/orders
              runbook_url: http://runner/runbook#batchjobstale
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertname="BatchJobFailing", alertstate="firing"}[1h]) + 0
        eval_time: 12m
        exp_samples: [{ labels: '{alertname="BatchJobFailing", alertstate="firing", job_name="orders", severity="warning"}', value: 10 }]

  - name: nor does a second drift in another statistic
    interval: 1m
    input_series:
      - *up
      - { series: 'job_drifted{job_name="orders"}', values: 1x9 }
      - { series: 'job_drift_timestamp_seconds{job_name="orders", stat="rows"}', values: 1x4 stale }
      - { series: 'job_drift_timestamp_seconds{job_name="orders", stat="amount"}', values: _x5 300x4 }
    promql_expr_test:
      - expr: sum by (stat) (count_over_time(ALERTS{alertname="BatchJobStatDrift"}[1h]))
        eval_time: 9m
        exp_samples: [{ labels: '{stat="rows"}', value: 10 }]

  - name: a runner that answers but does not schedule, first one of two and then both
    interval: 1m
    input_series:
      - *info
      - { series: 'up{job="tidemark", instance="a"}', values: 1x11 0 1x10 }
      - { series: 'tidemark_scheduler_healthy{instance="a"}', values: 1 0 1 0x8 stale 0x4 1x5 }
      - { series: 'tidemark_scheduler_healthy{instance="b"}', values: 1x9 0x1 stale 0x4 1x5 }
    alert_rule_test:
      - { eval_time: 5m, alertname: BatchRunnerNotScheduling }
      - eval_time: 7m
        alertname: BatchRunnerNotScheduling
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: One Tidemark runner starts no runs.
              description: a answers, but is not scheduling. Another runner still is.
              action: &restart Read the end of the runner's log, check its database, and restart it.
              runbook_url: http://runner/runbook#batchrunnernotscheduling
      # A restart at 12m does not restart the wait.
      - eval_time: 13m
        alertname: BatchRunnerNotScheduling
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Tidemark answers, but starts no runs.
              description: 'No runner is scheduling. Why: its loop hangs, or its queue keeps failing.'
              action: *restart
              runbook_url: http://runner/runbook#batchrunnernotscheduling
      - { eval_time: 18m, alertname: BatchRunnerNotScheduling }

  - name: a Pushgateway that is down alerts, and its jobs' alerts stand
    interval: 1m
    input_series:
      - *up
      - *info
      - { series: 'up{job="pushgateway"}', values: 0x4 1x4 0x9 1x5 }
      - { series: 'push_time_seconds{job="tidemark", job_name="orders"}', values: _x5 1x4 stale _x9 1x5 }
      - { series: 'job_consecutive_failures{job_name="orders"}', values: _x5 2x4 stale _x9 0x5 }
    alert_rule_test:
      # Nothing has pushed yet, so nobody misses it.
      - { eval_time: 4m, alertname: BatchPushgatewayDown }
      - eval_time: 19m
        alertname: BatchPushgatewayDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: The Pushgateway does not answer.
              description: Prometheus hears nothing of the 1 job(s) that push to it. Their alerts stay as they last were.
              action: Look at the Pushgateway's process or container. Start it with --persistence.file, or it forgets every job.
              runbook_url: http://runner/runbook#batchpushgatewaydown
      - eval_time: 19m
        alertname: BatchJobFailing
        exp_alerts:
          - exp_labels: { severity: warning, job_name: orders }
            exp_annotations:
              summary: Job orders is failing.
              description: orders has failed 2 times in a row.
              since: ''
              action: *read-error
              # The runner has no page for a job that it does not know.
              run_url: ''
              page_url: ''
              runbook_url: http://runner/runbook#batchjobfailing
      - { eval_time: 20m, alertname: BatchJobFailing }
      - { eval_time: 20m, alertname: BatchPushgatewayDown }
