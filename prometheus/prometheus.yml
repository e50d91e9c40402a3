# The host names are those of the compose file. Elsewhere, change them and keep the job names.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules/*.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ['alertmanager:9093']

scrape_configs:
  # The rules look for this job name. List every replica of "tidemark serve".
  # Where jobs only push, it can stay: a runner is expected only once it has answered.
  - job_name: tidemark
    # A job's own label, such as "service", wins over a target's label of the same name.
    honor_labels: true
    static_configs:
      - targets: ['tidemark:8080']

  # For "tidemark run JOB --push URL". Pushed series keep their own job label, which is also "tidemark".
  - job_name: pushgateway
    honor_labels: true
    static_configs:
      - targets: ['pushgateway:9091']
