# One job with no runner that stays up: Kubernetes keeps the schedule, and the run pushes its metrics.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: country-count
spec:
  schedule: "*/5 * * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # The next slot is the retry.
      backoffLimit: 0
      template:
        spec:
          restartPolicy: Never
          enableServiceLinks: false
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            fsGroup: 1000
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: run
              image: registry.example.org/tidemark-jobs:1
              args: [run, country-count, --push, "http://pushgateway:9091"]
              envFrom:
                # Whatever the job needs.
                - secretRef: { name: tidemark, optional: true }
              resources:
                limits: { memory: 768Mi }
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities:
                  drop: [ALL]
              # An incremental job needs its state from one run to the next, and so does drift detection.
              volumeMounts:
                - { name: volume, mountPath: /var/lib/tidemark, subPath: state }
                - { name: volume, mountPath: /project/data, subPath: data }
                - { name: tmp, mountPath: /tmp }
          volumes:
            - name: volume
              persistentVolumeClaim:
                claimName: tidemark
            - name: tmp
              emptyDir: {}
