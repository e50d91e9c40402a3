# Alerts for every job. The rules are evaluated in order: who reports, what is wrong, the details, and the alerts.
groups:
  - name: tidemark-jobs
    rules:
      # WHO REPORTS

      # A runner that has once answered is expected from then on. "tidemark monitoring --expect-runner" sets this.
      - record: tidemark:runner_expected
        expr: group(up{job="tidemark"} == 1 or last_over_time(tidemark:runner_expected[1w]))

      # A Pushgateway keeps the last push for ever. Once a runner has seen the job succeed since, it no longer counts.
      - record: job_name:outdated_push:timestamp
        expr: |
          push_time_seconds{job="tidemark"}
            < on (job_name) group_left () max by (job_name) (job_last_success_unixtime and on (instance) tidemark_info)
          or push_time_seconds == job_name:outdated_push:timestamp unless on () tidemark_info

      # The jobs that are known through a Pushgateway, also while it does not answer.
      - record: job_name:pushed:flag
        expr: |
          group by (job_name) (push_time_seconds{job="tidemark"} unless job_name:outdated_push:timestamp or job_name:max_age:seconds)
          or job_name:pushed:flag unless on (job_name) job_paused and on () up{job="pushgateway"} == 0

      # Present where jobs only ever push their metrics, so that there is no runner to wait for.
      - record: tidemark:push_only
        expr: count(job_name:pushed:flag) unless on () tidemark:runner_expected

      # WHAT IS WRONG. Each condition has the same three lines:
      #
      #   max without (instance, pod) (CONDITION)    one result however many replicas report it
      #   or ITSELF unless A RUNNER ANSWERS          the last result stands while none does
      #   or ITSELF unless THE PUSHGATEWAY ANSWERS   the same, for a job that pushes
      #
      # Without the last two an outage would take the series along, and every alert would look resolved.

      - record: job_name:overdue:seconds
        expr: |
          time() - max without (instance, pod) (job_success_deadline_timestamp_seconds unless on (job_name, instance) job_name:outdated_push:timestamp) > 0
          or job_name:overdue:seconds unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:overdue:seconds and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:overdue_twice:seconds
        expr: |
          time() - max without (instance, pod) (job_success_second_deadline_timestamp_seconds unless on (job_name, instance) job_name:outdated_push:timestamp) > 0
          or job_name:overdue_twice:seconds unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:overdue_twice:seconds and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:input_overdue:seconds
        expr: |
          time() - max without (instance, pod) (job_input_deadline_timestamp_seconds unless on (job_name, instance) job_name:outdated_push:timestamp) > 0
          or job_name:input_overdue:seconds unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:input_overdue:seconds and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:failing:runs
        expr: |
          max without (instance, pod) (job_consecutive_failures > 0 unless job_paused == 1 unless on (job_name, instance) job_name:outdated_push:timestamp)
          or job_name:failing:runs unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:failing:runs and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:broken:flag
        expr: |
          max without (instance, pod) (job_broken == 1 unless on (job_name, instance) job_name:outdated_push:timestamp)
          or job_name:broken:flag unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:broken:flag and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:stuck:seconds
        expr: |
          max without (instance, pod) (time() - job_running_since_timestamp_seconds > job_running_limit_seconds)
          or job_name:stuck:seconds unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:stuck:seconds and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:slow:seconds
        expr: |
          max without (instance, pod) (job_last_duration_seconds > job_last_duration_high_seconds unless on (job_name, instance) job_name:outdated_push:timestamp)
          or job_name:slow:seconds unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:slow:seconds and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:rejecting:ratio
        expr: |
          max without (instance, pod) (job_input_rejected_ratio > job_input_rejected_limit_ratio / 2 unless on (job_name, instance) job_name:outdated_push:timestamp)
          or job_name:rejecting:ratio unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:rejecting:ratio and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      - record: job_name:canary_failing:flag
        expr: |
          max without (instance, pod) (job_canary_success == 0)
          or job_name:canary_failing:flag unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:canary_failing:flag and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      # For dashboards: each statistic that is out of its range.
      - record: job_name:drifted:value
        expr: |
          max without (instance, pod) ((job_run_stat < job_run_stat_low or job_run_stat > job_run_stat_high) unless on (job_name, instance) job_name:outdated_push:timestamp)
          or job_name:drifted:value unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:drifted:value and on (job_name) job_name:pushed:flag unless on () push_time_seconds

      # One spoiled delivery is worth knowing of, even if the next is whole. So the alert does not wait, and it fires
      # for ten minutes from when a drift is first seen, also if a clean run came before that.
      - record: job_name:recent_drift:timestamp
        expr: max without (instance, pod) (job_drift_timestamp_seconds > time() - 86400 unless on (job_name, instance) job_name:outdated_push:timestamp)
      - record: job_name:drift:timestamp
        expr: |
          max without (instance, pod) (job_drift_timestamp_seconds and on (job_name, instance) job_drifted == 1 unless on (job_name, instance) job_name:outdated_push:timestamp)
          or (job_name:recent_drift:timestamp
            unless job_name:recent_drift:timestamp <= max_over_time(job_name:recent_drift:timestamp[1d] offset 10m))
          or job_name:drift:timestamp unless on (job_name) job_name:pushed:flag unless on () (up{job="tidemark"} == 1 or tidemark:push_only)
          or job_name:drift:timestamp and on (job_name) job_name:pushed:flag unless on () push_time_seconds
      # The alert keeps the "stat" and the time that it began with. With another label it would end, and begin again.
      - record: job_name:first_drift:timestamp
        expr: |
          job_name:first_drift:timestamp and ignoring (stat) job_name:drift:timestamp
          or ignoring (stat) topk without (stat) (1, job_name:drift:timestamp)

      # THE DETAILS. Runs and reasons change while an alert lasts, so they go into its annotations, never its labels.

      - record: tidemark:page:info
        expr: group by (url) (tidemark_info) or tidemark:page:info unless on () (tidemark_info or tidemark:push_only)

      # Only a runner has pages for its runs.
      - record: job_name:linked_run:id
        expr: |
          max by (job_name, input, of, url) (
            label_replace({__name__=~"job_.+_run_id"}, "of", "$1", "__name__", "job_(.+)_run_id")
              * on (instance) group_left (url) topk by (instance) (1, tidemark_info)
          )
          or job_name:linked_run:id unless on () (tidemark_info or tidemark:push_only)

      - record: job_name:failing_since:timestamp
        expr: |
          (
            min by (job_name, failure_text) (job_failing_since_timestamp_seconds unless on (job_name, instance) job_name:outdated_push:timestamp)
            or on (job_name) job_name:failing_since:timestamp
          ) and on (job_name) job_name:failing:runs

      # THE ALERTS

      - alert: BatchJobStale
        expr: job_name:overdue:seconds
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: Job {{ $labels.job_name }} is late.
          description: &late >-
            {{- $job := printf "{job_name=%q}" $labels.job_name }}
            {{- with print "job_name:overdue:seconds" $job | query }}A success of {{ $labels.job_name }} was due {{ . | first | value | humanizeDuration }} ago.{{ end }}
            {{- with printf "time() - max(job_last_success_unixtime%s or job_last_success_unixtime{job_name='',job=%q})" $job $labels.job_name | query }}
            The last one was {{ . | first | value | humanizeDuration }} ago.{{ end }}
            Why: {{ if print "job_name:broken:flag" $job | query }}its file does not load.
            {{- else if print "job_name:failing:runs" $job | query }}its last run failed
            {{- with print "job_name:failing_since:timestamp" $job | query }}, because {{ . | first | label "failure_text" }}{{ end }}.
            {{- else if print "job_running_since_timestamp_seconds" $job | query }}a run has started, and has not ended.
            {{- else if print "job_name:pushed:flag" $job | query }}it has pushed no success in time.
            {{- else }}no run has ended in time.{{ end }}
          since: &due >-
            {{ with printf "round(time() - job_name:overdue:seconds{job_name=%q})" $labels.job_name | query }}
            {{- . | first | value | humanizeTimestamp | reReplaceAll `:[0-9.]+ \+0000` "" }}{{ end }}
          action: &find-why >-
            {{ if printf "job_name:max_age:seconds{job_name=%q}" $labels.job_name | query }}Read the job's log where it runs, and check that it reaches the Pushgateway.
            {{- else }}"tidemark jobs" says whether it is failing, running or waiting. If it is started elsewhere, look there. Any healthy run ends the alert.{{ end }}
          page_url: &page >-
            {{ with printf "tidemark:page:info unless on () (job_name:pushed:flag{job_name=%[1]q} unless on () job_name:linked_run:id{job_name=%[1]q})" $labels.job_name | query }}
            {{- . | first | label "url" }}/jobs/{{ $labels.job_name }}{{ end }}
          # The run that is under way, or else the one that failed.
          run_url: &late-run >-
            {{ with printf "job_name:linked_run:id{of='running',job_name=%[1]q} or on () (job_name:linked_run:id{of='last',job_name=%[1]q} and on () job_name:failing:runs{job_name=%[1]q})" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobstale'

      - alert: BatchJobStale
        expr: job_name:overdue_twice:seconds
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Job {{ $labels.job_name }} is late twice over.
          description: *late
          since: *due
          action: *find-why
          page_url: *page
          run_url: *late-run
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobstale'

      - alert: BatchJobFailing
        expr: job_name:failing:runs
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: Job {{ $labels.job_name }} is failing.
          description: >-
            {{ $labels.job_name }} has failed {{ if eq $value 1.0 }}once{{ else }}{{ $value | printf "%.0f" }} times in a row{{ end }}.
            {{- with printf "job_name:failing_since:timestamp{job_name=%q}" $labels.job_name | query }}
            Why: {{ . | first | label "failure_text" }}.{{ end }}
          since: >-
            {{ with printf "job_name:failing_since:timestamp{job_name=%q}" $labels.job_name | query }}
            {{- . | first | value | humanizeTimestamp | reReplaceAll `:[0-9.]+ \+0000` "" }}{{ end }}
          action: Read the error on the run's page, or with "tidemark logs {{ $labels.job_name }}". Mend the cause, and run the job again.
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='last',job_name=%q}" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobfailing'

      - alert: BatchJobBroken
        expr: job_name:broken:flag
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The file of job {{ $labels.job_name }} does not load.
          description: '{{ $labels.job_name }} cannot run until its file is mended.'
          action: '"tidemark check" shows the error. Mend the file, or revert its last change.'
          page_url: *page
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobbroken'

      - alert: BatchJobStuck
        expr: job_name:stuck:seconds
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: A run of job {{ $labels.job_name }} does not end.
          description: >-
            {{ $labels.job_name }} has been running for {{ $value | humanizeDuration }}.
            {{- with printf "job_running_limit_seconds{job_name=%q}" $labels.job_name | query }}
            It should have ended within {{ . | first | value | humanizeDuration }}.{{ end }}
          since: &value-ago >-
            {{ with printf "round(vector(time() - %f))" $value | query }}
            {{- . | first | value | humanizeTimestamp | reReplaceAll `:[0-9.]+ \+0000` "" }}{{ end }}
          action: The run's log shows what it waits for. "tidemark cancel {{ $labels.job_name }}" stops it, and nothing of it is published.
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='running',job_name=%q}" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobstuck'

      - alert: BatchJobSlow
        expr: job_name:slow:seconds
        for: 5m
        labels:
          severity: info
        annotations:
          summary: Job {{ $labels.job_name }} was slow.
          description: >-
            The last successful run of {{ $labels.job_name }} took {{ $value | humanizeDuration }}.
            {{- with printf "job_last_duration_high_seconds{job_name=%q}" $labels.job_name | query }}
            At most {{ . | first | value | humanizeDuration }} was expected.{{ end }}
          action: The run's page shows the time of each stage. If the job is slower for good, run "tidemark accept {{ $labels.job_name }}".
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='last_duration',job_name=%q}" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobslow'

      - alert: BatchJobStatDrift
        expr: job_name:first_drift:timestamp
        labels:
          severity: warning
        annotations:
          summary: The data of job {{ $labels.job_name }} looks unusual.
          description: >-
            {{- range printf "min by (stat, drift_problem) (job_drift_rank{job_name=%q} unless on (job_name, instance) job_name:outdated_push:timestamp)" $labels.job_name | printf "sort(%s)" | query }}
            {{- $of := printf "{job_name=%q,stat=%q}" $labels.job_name .Labels.stat }}
            {{- if ne .Value 1.0 }}{{ "\n" }}{{ end }}{{ .Labels.stat }}: {{ .Labels.drift_problem }}.
            {{- with print "job_drift_value" $of | query }} It was {{ . | first | value | printf "%.10g" }}.{{ end }}
            {{- with print "job_drift_usual" $of | query }} It is usually {{ . | first | value | printf "%.10g" }}.{{ end }}
            {{- with print "job_drift_low" $of | query }} The least expected was {{ . | first | value | printf "%.10g" }}.{{ end }}
            {{- with print "job_drift_high" $of | query }} The most expected was {{ . | first | value | printf "%.10g" }}.{{ end }}
            {{- else }}{{ $labels.stat }} drifted in a run of {{ $labels.job_name }}.{{ end }}
          since: '{{ $value | humanizeTimestamp | reReplaceAll `:[0-9.]+ \+0000` "" }}'
          action: The run's page, or "tidemark runs {{ $labels.job_name }}", names the file and the values. Set wrong data aside, or accept right data.
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='drift',job_name=%q}" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobstatdrift'

      - alert: BatchJobHighRejectRate
        expr: job_name:rejecting:ratio
        labels:
          severity: warning
        annotations:
          summary: Job {{ $labels.job_name }} rejects many rows.
          description: >-
            {{ $value | humanizePercentage }} of the rows of input {{ $labels.input }} were rejected.
            {{- with printf "job_input_rejected_limit_ratio{job_name=%q,input=%q}" $labels.job_name $labels.input | query }}
            Past {{ . | first | value | humanizePercentage }} the run fails.{{ end }}
          action: The run's page, or "tidemark rejects {{ $labels.job_name }}", gives each row's reason. Mend the source or the schema.
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='input_rejected',job_name=%q,input=%q}" $labels.job_name $labels.input | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobhighrejectrate'

      - alert: BatchJobInputMissing
        expr: job_name:input_overdue:seconds
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: An input of job {{ $labels.job_name }} has not arrived.
          description: >-
            Input {{ $labels.input }} of {{ $labels.job_name }} was expected {{ $value | humanizeDuration }} ago.
          since: *value-ago
          action: Ask the sender, and check that the file's name still matches the input's pattern.
          page_url: *page
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobinputmissing'

      - alert: BatchJobCanaryFailing
        expr: job_name:canary_failing:flag
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: The canary of job {{ $labels.job_name }} fails.
          description: The deployed code of {{ $labels.job_name }} no longer gives the expected result for its fixture.
          action: '"tidemark logs {{ $labels.job_name }}.canary" shows the difference. Revert the deployment, or update the fixture.'
          page_url: *page
          run_url: >-
            {{ with printf "job_name:linked_run:id{of='canary',job_name=%q}" $labels.job_name | query }}
            {{- . | first | label "url" }}/runs/{{ . | first | value | printf "%.0f" }}{{ end }}
          runbook_url: '{{ with query "tidemark:page:info" }}{{ . | first | label "url" }}/runbook{{ else }}docs/alerts.md{{ end }}#batchjobcanaryfailing'
