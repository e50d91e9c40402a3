# For jobs that push only job_last_success_unixtime to a Pushgateway, by themselves. A rule of yours names each one,
# as job_name:max_age:seconds, and these give it the deadlines that jobs.yml looks at. See docs/monitoring.md.
groups:
  - name: tidemark-pushed
    rules:
      # The last success, even if the gateway has forgotten it. Before the first, the time when the job was named.
      - record: job_name:pushed_success:timestamp
        expr: |
          (
            max by (job_name) (label_replace(job_last_success_unixtime{job_name=""}, "job_name", "$1", "job", "(.+)"))
            or last_over_time(job_name:pushed_success:timestamp[6h])
            or group by (job_name) (job_name:max_age:seconds) * time()
          ) and on (job_name) job_name:max_age:seconds

      - record: job_success_deadline_timestamp_seconds
        expr: job_name:max_age:seconds + on (job_name) group_left () job_name:pushed_success:timestamp

      - record: job_success_second_deadline_timestamp_seconds
        expr: 2 * job_name:max_age:seconds + on (job_name) group_left () job_name:pushed_success:timestamp
