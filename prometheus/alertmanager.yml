templates:
  - templates/*.tmpl

# A job's own labels are on its alerts, so a route can match them: [team = "billing"].
route:
  receiver: default
  # One message for a job, however many of its statistics drifted. An alert of "tidemark test-alert" goes alone.
  group_by: [job_name, tidemark_test]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 12h

receivers:
  # Until this has somewhere to send them, alerts show only on Alertmanager's page.
  # "tidemark monitoring --help" lists the destinations that it can write here.
  - name: default

# A cause hides its consequences.
inhibit_rules:
  - source_matchers: [alertname = "BatchRunnerDown"]
    target_matchers: [alertname =~ "BatchJob.+|BatchRunsNotTaken|BatchRunnerNotScheduling|BatchRunnerHttp.+"]

  - source_matchers: [alertname = "BatchRunnerNotScheduling", severity = "critical"]
    target_matchers: [alertname =~ "BatchJobStale|BatchJobInputMissing|BatchRunsNotTaken"]

  - source_matchers: [alertname = "BatchRunsNotTaken"]
    target_matchers: [alertname =~ "BatchJobStale|BatchJobInputMissing"]

  - source_matchers: [alertname = "BatchJobBroken"]
    target_matchers: [alertname =~ "BatchJobStale|BatchJobFailing|BatchJobInputMissing|BatchJobCanaryFailing"]
    equal: [job_name]

  # Only warnings are hidden, so a job that stays late still pages.
  - source_matchers: [alertname =~ "BatchJobFailing|BatchJobStuck"]
    target_matchers: [alertname =~ "BatchJobStale|BatchJobInputMissing", severity = "warning"]
    equal: [job_name]

  - source_matchers: [alertname = "BatchJobStale", severity = "critical"]
    target_matchers: [alertname = "BatchJobStale", severity = "warning"]
    equal: [job_name]
