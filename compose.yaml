# docker compose up                                  one machine, state in SQLite
# docker compose --env-file deploy/cluster.env up    adds PostgreSQL and two workers
x-tidemark: &tidemark
  build: .
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  # Lets the runs in progress finish.
  stop_grace_period: 1m
  environment:
    TIDEMARK_ENV: ${TIDEMARK_ENV:-development}
    # The default is for a port that only this machine can reach.
    TIDEMARK_TOKEN: ${TIDEMARK_TOKEN:-tidemark}
    TIDEMARK_READ_TOKEN: ${TIDEMARK_READ_TOKEN:-}
    TIDEMARK_PING_KEY: ${TIDEMARK_PING_KEY:-}
    TIDEMARK_PUBLIC_URL: ${TIDEMARK_PUBLIC_URL:-http://localhost:8080}
    TIDEMARK_DATABASE_URL: ${TIDEMARK_DATABASE_URL:-}
  volumes:
    - ./jobs:/project/jobs:ro
    - ./schemas:/project/schemas:ro
    - ./tidemark.config.ts:/project/tidemark.config.ts:ro
    - data:/project/data
    - state:/var/lib/tidemark

services:
  tidemark:
    <<: *tidemark
    ports: ['127.0.0.1:8080:8080']

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.external-url=http://localhost:9090
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.external-url=http://localhost:9093
      - --cluster.listen-address=
    ports: ['127.0.0.1:9093:9093']
    volumes:
      - ./prometheus:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  pushgateway:
    image: prom/pushgateway:v1.11.1
    restart: unless-stopped
    command:
      - --persistence.file=/pushgateway/metrics
    ports: ['127.0.0.1:9091:9091']
    volumes:
      - pushgateway:/pushgateway

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/var/lib/grafana/dashboards:ro
      - grafana:/var/lib/grafana

  postgres:
    image: postgres:15.14
    profiles: [cluster]
    restart: unless-stopped
    environment:
      POSTGRES_USER: tidemark
      POSTGRES_PASSWORD: tidemark
      POSTGRES_DB: tidemark
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tidemark]
      interval: 5s
      retries: 12
    volumes:
      - postgres:/var/lib/postgresql/data

  worker:
    <<: *tidemark
    profiles: [cluster]
    # The port is for the image's health check.
    command: [worker, --port, '8080']
    depends_on:
      postgres:
        condition: service_healthy
    deploy:
      replicas: 2

volumes:
  state:
  data:
  prometheus:
  alertmanager:
  pushgateway:
  grafana:
  postgres:
