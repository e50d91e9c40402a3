# Which alerts fire when runners and pushes come and go. Their words are tested in rules.yml.
rule_files:
  - ../../prometheus/rules/pushed.yml
  - ../../prometheus/rules/jobs.yml
  - ../../prometheus/rules/runner.yml
group_eval_order: [tidemark-pushed, tidemark-jobs, tidemark-runner]
evaluation_interval: 5m

tests:
  - name: a runner whose target vanishes while a job pushes is missed for good, and only its own jobs are held
    interval: 5m
    input_series:
      - { series: 'up{job="tidemark", instance="a"}', values: 1x2 stale }
      - { series: 'job_consecutive_failures{job_name="served", instance="a"}', values: 1x2 stale }
      - { series: 'push_time_seconds{job="tidemark", job_name="pushed"}', values: 1x320 }
      - { series: 'job_consecutive_failures{job_name="pushed"}', values: 1x10 0x310 }
    promql_expr_test:
      - expr: &firing count by (alertname, job_name) (ALERTS{alertstate="firing"})
        eval_time: 26h
        exp_samples:
          - { labels: '{alertname="BatchRunnerDown"}', value: 1 }
          - { labels: '{alertname="BatchJobFailing", job_name="served"}', value: 1 }

  - name: of two targets, the later deadline counts
    interval: 5m
    input_series:
      - &up { series: 'up{job="tidemark", instance="a"}', values: 1x50 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders", instance="a"}', values: 3600x50 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders", instance="b"}', values: 1x50 }
      - { series: 'job_success_second_deadline_timestamp_seconds{job_name="orders", instance="a"}', values: 9000x50 }
      - { series: 'job_success_second_deadline_timestamp_seconds{job_name="orders", instance="b"}', values: 2x50 }
      - { series: 'job_input_deadline_timestamp_seconds{job_name="orders", input="in", instance="a"}', values: 9000x50 }
      - { series: 'job_input_deadline_timestamp_seconds{job_name="orders", input="in", instance="b"}', values: 1x50 }
    promql_expr_test:
      - { expr: *firing, eval_time: 55m, exp_samples: [] }
      - expr: *firing
        eval_time: 70m
        exp_samples: [{ labels: '{alertname="BatchJobStale", job_name="orders"}', value: 1 }]

  - name: an old push says nothing once a runner has taken the job over, even while that is down, but a new push does
    interval: 5m
    input_series:
      - { series: 'up{job="tidemark", instance="a"}', values: 1x5 0x3 1x10 }
      - { series: 'tidemark_info{instance="a"}', values: 1x5 stale _x3 1x10 }
      - { series: 'job_last_success_unixtime{job_name="orders", instance="a"}', values: 100x5 stale _x3 100x10 }
      - { series: 'push_time_seconds{job="tidemark", job_name="orders"}', values: 50x14 4500x5 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders", team="old"}', values: 60x14 9000x5 }
      - { series: 'job_consecutive_failures{job_name="orders", team="old"}', values: 1x20 }
      - { series: 'job_broken{job_name="orders", team="old"}', values: 1x14 0x5 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{job_name="orders"}[2h])', eval_time: 70m, exp_samples: [] }
      - expr: *firing
        eval_time: 85m
        exp_samples: [{ labels: '{alertname="BatchJobFailing", job_name="orders"}', value: 1 }]

  - name: a push counts though the clock of its machine is ahead of the gateway's
    interval: 5m
    input_series:
      - { series: 'push_time_seconds{job="tidemark", job_name="orders", instance="gateway"}', values: 50x5 }
      - { series: 'job_last_success_unixtime{job_name="orders", instance="gateway"}', values: 55x5 }
      - { series: 'job_success_deadline_timestamp_seconds{job_name="orders", instance="gateway"}', values: 60x5 }
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: [{ labels: '{alertname="BatchJobStale", job_name="orders"}', value: 1 }]

  - name: a job that pushes by itself is late after its age, also if it never pushes or the gateway forgets it
    interval: 5m
    input_series:
      - { series: 'job_name:max_age:seconds{job_name="never"}', values: 3600x50 }
      - { series: 'job_name:max_age:seconds{job_name="forgotten"}', values: 3600x50 }
      - { series: 'job_name:max_age:seconds{job_name="regular"}', values: 3600x50 }
      - { series: 'job_last_success_unixtime{job="forgotten"}', values: 0 300 600 900 1200 stale }
      - { series: 'job_last_success_unixtime{job="regular", instance="host"}', values: 0+300x50 }
      - { series: 'job_last_success_unixtime{job="unnamed"}', values: 0x50 }
    promql_expr_test:
      - { expr: *firing, eval_time: 60m, exp_samples: [] }
      - expr: *firing
        eval_time: 75m
        exp_samples: [{ labels: '{alertname="BatchJobStale", job_name="never"}', value: 1 }]
      - expr: *firing
        eval_time: 135m
        exp_samples:
          - { labels: '{alertname="BatchJobStale", job_name="never"}', value: 2 }
          - { labels: '{alertname="BatchJobStale", job_name="forgotten"}', value: 1 }
