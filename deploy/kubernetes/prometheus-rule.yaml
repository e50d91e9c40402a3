# Made from prometheus/rules/. After changing those, run:
#   node deploy/kubernetes/print-prometheus-rule.mjs > deploy/kubernetes/prometheus-rule.yaml
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: tidemark
spec:
  groups:
    - name: tidemark-jobs
      rules:
        - record: tidemark:push_only
          expr: count(push_time_seconds{job="tidemark"}) unless on () present_over_time(up{job="tidemark"}[1d])
        - record: job_name:overdue:seconds
          expr: |
            max without (instance, pod) (time() - job_success_deadline_timestamp_seconds > 0)
            or job_name:overdue:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobStale
          expr: job_name:overdue:seconds
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: Job {{ $labels.job_name }} is late.
            description: A success of {{ $labels.job_name }} was due {{ $value | humanizeDuration }} ago. {{- with printf "time() - job_last_success_unixtime{job_name=%q}" $labels.job_name | query }} The last one was {{ . | first | value | humanizeDuration }} ago.{{ end }}
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobstale
        - record: job_name:overdue_twice:seconds
          expr: |
            max without (instance, pod) (time() - job_success_second_deadline_timestamp_seconds > 0)
            or job_name:overdue_twice:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobStale
          expr: job_name:overdue_twice:seconds
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: Job {{ $labels.job_name }} is late twice over.
            description: A second success of {{ $labels.job_name }} was due {{ $value | humanizeDuration }} ago, and the first has not come. {{- with printf "time() - job_last_success_unixtime{job_name=%q}" $labels.job_name | query }} The last one was {{ . | first | value | humanizeDuration }} ago.{{ end }}
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobstale
        - record: job_name:failing:runs
          expr: |
            max without (instance, pod) (job_consecutive_failures > 0 unless job_paused == 1)
            or job_name:failing:runs unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobFailing
          expr: job_name:failing:runs
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: Job {{ $labels.job_name }} is failing.
            description: "{{ $labels.job_name }} has failed {{ $value }} time(s) since its last healthy run."
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobfailing
        - record: job_name:broken:flag
          expr: |
            max without (instance, pod) (job_broken == 1)
            or job_name:broken:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobBroken
          expr: job_name:broken:flag
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: The file of job {{ $labels.job_name }} does not load.
            description: '{{ $labels.job_name }} cannot run until its file is mended. Its page, and "tidemark check", show the error.'
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobbroken
        - record: job_name:stuck:seconds
          expr: |
            max without (instance, pod) (time() - job_running_since_timestamp_seconds > job_running_limit_seconds)
            or job_name:stuck:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobStuck
          expr: job_name:stuck:seconds
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: A run of job {{ $labels.job_name }} does not end.
            description: '{{ $labels.job_name }} has been running for {{ $value | humanizeDuration }}. {{- with printf "job_running_limit_seconds{job_name=%q}" $labels.job_name | query }} It should have ended within {{ . | first | value | humanizeDuration }}.{{ end }}'
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobstuck
        - record: job_name:slow:seconds
          expr: |
            max without (instance, pod) (job_last_duration_seconds > job_last_duration_high_seconds)
            or job_name:slow:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobSlow
          expr: job_name:slow:seconds
          for: 5m
          labels:
            severity: info
          annotations:
            summary: Job {{ $labels.job_name }} was slow.
            description: The last successful run of {{ $labels.job_name }} took {{ $value | humanizeDuration }}. {{- with printf "job_last_duration_high_seconds{job_name=%q}" $labels.job_name | query }} At most {{ . | first | value | humanizeDuration }} was expected.{{ end }}
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobslow
        - record: job_name:drifted:value
          expr: |
            max without (instance, pod) (job_run_stat < job_run_stat_low or job_run_stat > job_run_stat_high)
            or job_name:drifted:value unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - record: job_name:recent_drift:timestamp
          expr: max without (instance, pod) (job_drift_timestamp_seconds > time() - 86400)
        - record: job_name:drift:timestamp
          expr: |
            max without (instance, pod) (job_drift_timestamp_seconds and on (job_name) job_drifted == 1)
            or (job_name:recent_drift:timestamp
              unless job_name:recent_drift:timestamp <= max_over_time(job_name:recent_drift:timestamp[1d] offset 10m))
            or job_name:drift:timestamp unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobStatDrift
          expr: job_name:drift:timestamp
          labels:
            severity: warning
          annotations:
            summary: The data of job {{ $labels.job_name }} looks unusual.
            description: '{{- range printf "min by (stat, drift_problem) (job_drift_rank{job_name=%q})" $labels.job_name | printf "sort(%s)" | query }} {{- $of := printf "{job_name=%q,stat=%q}" $labels.job_name .Labels.stat }} {{- if ne .Value 1.0 }} {{ end }}{{ .Labels.stat }}: {{ .Labels.drift_problem }}. {{- with print "job_drift_value" $of | query }} It was {{ . | first | value | printf "%.10g" }}.{{ end }} {{- with print "job_drift_usual" $of | query }} It is usually {{ . | first | value | printf "%.10g" }}.{{ end }} {{- with print "job_drift_low" $of | query }} The least expected was {{ . | first | value | printf "%.10g" }}.{{ end }} {{- with print "job_drift_high" $of | query }} The most expected was {{ . | first | value | printf "%.10g" }}.{{ end }} {{- else }}{{ $labels.stat }} drifted in a run of {{ $labels.job_name }}.{{ end }}'
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            run_url: '{{ with printf "job_drift_run_id{job_name=%q}" $labels.job_name | query }}{{ $run := . | first | value | printf "%.0f" }} {{- with query "tidemark_info" }}{{ . | first | label "url" }}/runs/{{ $run }}{{ end }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobstatdrift
        - record: job_name:rejecting:ratio
          expr: |
            max without (instance, pod) (job_input_rejected_ratio > job_input_rejected_limit_ratio / 2)
            or job_name:rejecting:ratio unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobHighRejectRate
          expr: job_name:rejecting:ratio
          labels:
            severity: warning
          annotations:
            summary: Job {{ $labels.job_name }} rejects many rows.
            description: '{{ $value | humanizePercentage }} of the rows of input {{ $labels.input }} were rejected. {{- with printf "job_input_rejected_limit_ratio{job_name=%q,input=%q}" $labels.job_name $labels.input | query }} Past {{ . | first | value | humanizePercentage }} the run fails.{{ end }}'
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobhighrejectrate
        - record: job_name:input_overdue:seconds
          expr: |
            max without (instance, pod) (time() - job_input_deadline_timestamp_seconds > 0)
            or job_name:input_overdue:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobInputMissing
          expr: job_name:input_overdue:seconds
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: An input of job {{ $labels.job_name }} has not arrived.
            description: Input {{ $labels.input }} of {{ $labels.job_name }} was expected {{ $value | humanizeDuration }} ago.
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobinputmissing
        - record: job_name:canary_failing:flag
          expr: |
            max without (instance, pod) (job_canary_success == 0)
            or job_name:canary_failing:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
        - alert: BatchJobCanaryFailing
          expr: job_name:canary_failing:flag
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: The canary of job {{ $labels.job_name }} fails.
            description: The deployed code of {{ $labels.job_name }} no longer gives the expected result for its fixture. "tidemark logs {{ $labels.job_name }}.canary" shows the difference.
            page_url: '{{ with query "tidemark_info" }}{{ . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}'
            runbook_url: docs/alerts.md#batchjobcanaryfailing
    - name: tidemark-runner
      rules:
        - alert: BatchRunnerDown
          expr: absent(up{job="tidemark"} == 1) unless on () tidemark:push_only
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: No Tidemark runner answers.
            description: Prometheus reaches none of the {{ with query "count(up{job='tidemark'}) or vector(0)" }}{{ . | first | value }}{{ end }} runner(s) that it knows of. Jobs are probably not running, and their alerts stay as they last were.
            runbook_url: docs/alerts.md#batchrunnerdown
        - record: tidemark:queue_stalled:seconds
          expr: |
            max without (instance, pod) (tidemark_queue_wait_seconds > 300)
            or tidemark:queue_stalled:seconds unless on () up{job="tidemark"} == 1
        - alert: BatchRunsNotTaken
          expr: tidemark:queue_stalled:seconds
          for: 5m
          labels:
            severity: critical
          annotations:
            summary: Runs are waiting, and nothing takes them.
            description: The oldest run that could start has waited {{ $value | humanizeDuration }}. {{- with query "max(tidemark_queue_depth)" }} {{ . | first | value }} run(s) are waiting.{{ end }} {{- with query "max(tidemark_workers)" }} {{ . | first | value }} worker(s) are alive.{{ end }}
            runbook_url: docs/alerts.md#batchrunsnottaken
        - alert: BatchRunnerHttpErrors
          expr: |
            sum without (method, path, code) (rate(http_requests_total{job="tidemark", code=~"5.."}[5m]))
              / sum without (method, path, code) (rate(http_requests_total{job="tidemark"}[5m]))
              > 0.05
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A Tidemark runner answers with errors.
            description: "{{ $value | humanizePercentage }} of the requests to {{ $labels.instance }} end with a 5xx status."
            runbook_url: docs/alerts.md#batchrunnerhttperrors
        - alert: BatchRunnerHttpSlow
          expr: |
            histogram_quantile(0.9, sum without (method, path) (rate(http_response_time_seconds_bucket{job="tidemark"}[5m])))
              > 1
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A Tidemark runner answers slowly.
            description: One in ten requests to {{ $labels.instance }} takes more than {{ $value | humanizeDuration }}.
            runbook_url: docs/alerts.md#batchrunnerhttpslow
