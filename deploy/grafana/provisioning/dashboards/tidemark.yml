apiVersion: 1
providers:
  - name: Tidemark
    folder: Tidemark
    type: file
    options:
      path: /var/lib/grafana/dashboards
