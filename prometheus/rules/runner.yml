groups:
  - name: tidemark-runner
    rules:
      # One replica that answers is enough: any of them schedules, and reports every job.
      - alert: BatchRunnerDown
        expr: absent(up{job="tidemark"} == 1) unless on () tidemark:push_only
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: No Tidemark runner answers.
          description: >-
            Prometheus reaches none of the {{ with query "count(up{job='tidemark'}) or vector(0)" }}{{ . | first | value }}{{ end }}
            runner(s) that it knows of. Jobs are probably not running, and their alerts stay as they last were.
          runbook_url: docs/alerts.md#batchrunnerdown

      # Held through an outage, like the conditions in jobs.yml.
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
          description: >-
            The oldest run that could start has waited {{ $value | humanizeDuration }}.
            {{- with query "max(tidemark_queue_depth)" }} {{ . | first | value }} run(s) are waiting.{{ end }}
            {{- with query "max(tidemark_workers)" }} {{ . | first | value }} worker(s) are alive.{{ end }}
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
          description: '{{ $value | humanizePercentage }} of the requests to {{ $labels.instance }} end with a 5xx status.'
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
