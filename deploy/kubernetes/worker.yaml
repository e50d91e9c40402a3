# Runs the jobs when the state is in PostgreSQL. The secret then needs TIDEMARK_DATABASE_URL, and TIDEMARK_DATASETS on S3.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tidemark-worker
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: tidemark-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tidemark-worker
    spec:
      # The service's variables would be named TIDEMARK_*, like Tidemark's own.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: tidemark-jobs
          args: [worker, --port, "8080"]
          envFrom:
            - secretRef:
                name: tidemark
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: { path: /healthcheck, port: http }
            periodSeconds: 2
            failureThreshold: 90
          # Two minutes, so that a restart of the database kills no run.
          livenessProbe:
            httpGet: { path: /healthcheck, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: { cpu: 250m, memory: 768Mi }
            # The worker, and four runs of 512 MB.
            limits: { memory: 2560Mi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: volume, mountPath: /var/lib/tidemark, subPath: state }
            - { name: volume, mountPath: /project/data, subPath: data }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: volume
          emptyDir: {}
        - name: tmp
          emptyDir: {}
