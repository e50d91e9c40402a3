apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: tidemark
spec:
  # The rules look for the scrape job "tidemark", which is this label's value.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: tidemark
  endpoints:
    - port: http
      path: /metrics
      interval: 15s
      # The operator labels every target with "service" and "namespace". A job's own labels of those names win.
      honorLabels: true
