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
          action: >-
            Look at the process or container of "tidemark serve", and at the end of its log. If it is running, fetch its
            /healthcheck from where Prometheus is. It listens on loopback unless it is given --host.
          # A runner that is down cannot serve its runbook, so the action holds the steps.
          runbook_url: docs/alerts.md#batchrunnerdown

      # Held through an outage, like the conditions in jobs.yml: a probe may restart such a runner again and again.
      - record: instance:not_scheduling:flag
        expr: |
          tidemark_scheduler_healthy == 0
          or instance:not_scheduling:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
      - alert: BatchRunnerNotScheduling
        expr: count(instance:not_scheduling:flag) unless on () tidemark_scheduler_healthy == 1
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: Tidemark answers, but starts no runs.
          description: 'No runner is scheduling. Why: its loop hangs, or its queue keeps failing.'
          action: &restart Read the end of the runner's log, check its database, and restart it.
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchrunnernotscheduling'

      - alert: BatchRunnerNotScheduling
        expr: instance:not_scheduling:flag and on () tidemark_scheduler_healthy == 1
        for: 3m
        labels:
          severity: warning
        annotations:
          summary: One Tidemark runner starts no runs.
          description: '{{ $labels.instance }} answers, but is not scheduling. Another runner still is.'
          action: *restart
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchrunnernotscheduling'

      - alert: BatchPushgatewayDown
        expr: count(job_name:pushed:flag) and on () up{job="pushgateway"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The Pushgateway does not answer.
          description: Prometheus hears nothing of the {{ $value }} job(s) that push to it. Their alerts stay as they last were.
          action: Look at the Pushgateway's process or container. Start it with --persistence.file, or it forgets every job.
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchpushgatewaydown'

      # Held through an outage too.
      - record: tidemark:queue_stalled:seconds
        expr: |
          max without (instance, pod) (tidemark_queue_wait_seconds > 300)
          or tidemark:queue_stalled:seconds unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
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
          action: In a cluster, check that a "tidemark worker" is alive. Otherwise look for a stuck run, or raise the concurrency.
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchrunsnottaken'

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
          action: The runner's log has each error. Check that it reaches its state, and that its disk has room.
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchrunnerhttperrors'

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
          action: Check the load of the machine and of the database.
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchrunnerhttpslow'
