apiVersion: apps/v1
kind: Deployment
metadata:
  name: tidemark
spec:
  # A SQLite state takes one runner, so the old pod goes before the new one comes.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: tidemark
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tidemark
    spec:
      # The service's variables would be named TIDEMARK_*, like Tidemark's own.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: tidemark
          image: tidemark-jobs
          args: [serve]
          envFrom:
            # TIDEMARK_TOKEN, TIDEMARK_PUBLIC_URL and whatever the jobs need. If you use them, also
            # TIDEMARK_READ_TOKEN and TIDEMARK_PING_KEY.
            - secretRef:
                name: tidemark
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: { path: /healthcheck, port: http }
            periodSeconds: 2
            failureThreshold: 90
          readinessProbe:
            httpGet: { path: /healthcheck, port: http }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthcheck, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: { cpu: 250m, memory: 768Mi }
            # The runner, and four runs of 512 MB.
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
          persistentVolumeClaim:
            claimName: tidemark
        - name: tmp
          emptyDir: {}
