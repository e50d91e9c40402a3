apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# cron-job.yaml is the other way to run a job, with no runner that stays up. It is not meant to go with these.
resources:
  - volume.yaml
  - deployment.yaml
  - service.yaml
  - service-monitor.yaml
  - prometheus-rule.yaml
  # With the state in PostgreSQL:
  # - worker.yaml
images:
  # The image with your jobs, where you have pushed it.
  - name: tidemark-jobs
    newName: registry.example.org/tidemark-jobs
    newTag: "1"
