# A cluster on one machine, for trying things out. See docs/deployment.md.
#
#   docker compose up --build --wait
#   docker compose exec dashboard cat /secrets/token     # to sign in at https://localhost:8080
#   docker compose run --rm client
name: espalier

x-espalier: &espalier
  image: espalier:0.1.0
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  ESPALIER_TLS: /secrets
  OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4317
  # Prometheus fetches the metrics itself.
  OTEL_METRICS_EXPORTER: none
  # This is Azurite's published development key, which is why its ports never leave the Compose network.
  AZURE_STORAGE_CONNECTION_STRING: "DefaultEndpointsProtocol=http;AccountName=devstoreaccount1;\
    AccountKey=Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==;\
    BlobEndpoint=http://azurite:10000/devstoreaccount1;TableEndpoint=http://azurite:10002/devstoreaccount1"

x-silo: &silo
  <<: *espalier
  command: [silo, --cluster, espalier, --listen, 0.0.0.0, --port, "11111", --gateway-port, "30000",
    --http-port, "8080", --token-file, /secrets/token, --model, /models/sample.model, --drain-seconds, "105"]
  environment: *environment
  volumes: ["secrets:/secrets:ro", "models:/models:ro"]
  depends_on:
    containers: { condition: service_completed_successfully }
    setup: { condition: service_completed_successfully }
  # A silo opens its HTTP port once it has joined the cluster. The image has no HTTP client to ask it more.
  healthcheck:
    test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/8080"]
    interval: 5s
    start_period: 2m
  stop_grace_period: 120s
  restart: unless-stopped

services:
  azurite:
    image: &azurite mcr.microsoft.com/azure-storage/azurite:3.37.0
    command: [azurite, --location, /data, --disableTelemetry, --skipApiVersionCheck, --silent, --disableProductStyleUrl,
      --blobHost, 0.0.0.0, --blobPort, "10000", --queueHost, 127.0.0.1, --queuePort, "10001",
      --tableHost, 0.0.0.0, --tablePort, "10002"]
    volumes: ["storage:/data"]
    restart: unless-stopped

  # Creates the blob containers, so that jobs can use az://corpora and az://results.
  containers:
    image: *azurite
    command: [node, /scripts/create-containers.js, corpora, results]
    environment: *environment
    volumes: ["./infra/compose:/scripts:ro"]
    depends_on:
      azurite: { condition: service_started }

  # Builds the image. At the first start it makes the certificates and the token, and trains a model on the samples.
  setup:
    <<: *espalier
    pull_policy: build
    build:
      context: .
      dockerfile: infra/Dockerfile
    entrypoint: [sh, -ec]
    command:
      - |
        test -e /secrets/ca.crt || dotnet /app/espalier.dll certificates /secrets --host silo --host dashboard
        test -e /models/sample.model || dotnet /app/espalier.dll train /samples/en_sample-train.conllu \
          --dev /samples/en_sample-dev.conllu --pipeline --preset fast --model /models/sample.model --quiet
    volumes: ["secrets:/secrets", "models:/models", "./samples:/samples:ro"]

  # A silo like the others, whose HTTP port is published. A published port forbids --scale, so it is a service apart.
  dashboard:
    <<: *silo
    ports: ["127.0.0.1:8080:8080"]

  silo: *silo

  client:
    <<: *espalier
    profiles: [client]
    command: [coverage, /samples/en_sample-train.conllu, --cluster, espalier]
    environment: *environment
    volumes: ["secrets:/secrets:ro", "models:/models:ro", "./samples:/samples:ro"]

  collector:
    image: otel/opentelemetry-collector:0.111.0
    command: [--config, /etc/telemetry/collector.yaml]
    volumes: ["./infra/telemetry:/etc/telemetry:ro"]
    restart: unless-stopped

  # It runs as the silos' user, who alone can read the token. Its history ends with the container.
  prometheus:
    image: prom/prometheus:v3.5.0
    user: "1654"
    command: [--config.file, /etc/telemetry/prometheus.yaml, --storage.tsdb.path, /tmp/prometheus,
      --storage.tsdb.retention.time, 1d]
    volumes: ["./infra/telemetry:/etc/telemetry:ro", "secrets:/secrets:ro"]
    depends_on:
      setup: { condition: service_completed_successfully }
    restart: unless-stopped

  # Anyone on this machine may look, and nobody can sign in.
  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["./infra/telemetry/grafana:/etc/grafana/provisioning:ro"]
    restart: unless-stopped

volumes:
  storage:
  secrets:
  models:
