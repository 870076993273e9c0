# Airflow, MLflow, PostgreSQL and a Spark cluster on one machine; see docs/clusters/compose.md.
#   sh docker/secrets.sh && docker compose up --build --wait
name: commbench

x-image: &image
  image: commbench
  pull_policy: never
  init: true
  restart: unless-stopped

x-health: &health
  interval: 30s
  timeout: 20s
  retries: 5
  start_period: 180s

x-airflow: &airflow
  <<: *image
  environment: &airflow-environment
    COMMBENCH_HOME: /var/lib/commbench
    COMMBENCH_MIRROR: ${COMMBENCH_MIRROR:-}
    COMMBENCH_OFFLINE: ${COMMBENCH_OFFLINE:-}
    COMMBENCH_NOTIFY_URL: ${COMMBENCH_NOTIFY_URL:-}
    COMMBENCH_MLFLOW_URL: http://127.0.0.1:${MLFLOW_PORT:-5000}
    MLFLOW_TRACKING_URI: http://mlflow:5000
    MLFLOW_DISABLE_TELEMETRY: "true"
    MLFLOW_CONFIGURE_LOGGING: "false"
    AIRFLOW_HOME: /var/lib/commbench/airflow
    AIRFLOW__API__BASE_URL: http://127.0.0.1:${AIRFLOW_PORT:-8080}
    AIRFLOW__API__INSTANCE_NAME: commbench
    AIRFLOW__API__SECRET_KEY: ${AIRFLOW_SECRET_KEY:?run sh docker/secrets.sh}
    AIRFLOW__API_AUTH__JWT_SECRET: ${AIRFLOW_JWT_SECRET:?run sh docker/secrets.sh}
    AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT: "300"
    AIRFLOW__CORE__DAGS_FOLDER: /opt/commbench/dags
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://airflow-api-server:8080/execution/
    AIRFLOW__CORE__FERNET_KEY: ${AIRFLOW_FERNET_KEY:?run sh docker/secrets.sh}
    # With no host name on its tasks, Airflow reads their logs from the shared volume.
    AIRFLOW__CORE__HOSTNAME_CALLABLE: builtins.str
    AIRFLOW__CORE__LOAD_EXAMPLES: "false"
    AIRFLOW__CORE__MAX_MAP_LENGTH: "20000"
    AIRFLOW__CORE__PARALLELISM: "2"
    AIRFLOW__CORE__PLUGINS_FOLDER: /opt/commbench/plugins
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /var/lib/commbench/passwords.json
    AIRFLOW__DAG_PROCESSOR__DAG_FILE_PROCESSOR_TIMEOUT: "360"
    AIRFLOW__DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL: "120"
    AIRFLOW__DAG_PROCESSOR__PARSING_PROCESSES: "1"
    AIRFLOW__DAG_PROCESSOR__STALE_DAG_THRESHOLD: "600"
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://commbench:${POSTGRES_PASSWORD:?run sh docker/secrets.sh}@postgres:5432/airflow
    AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT: "60"
  volumes:
    - state:/var/lib/commbench
    - ./docker/clusters.yaml:/var/lib/commbench/clusters.yaml:ro
    - ${COMMBENCH_DATA:-./data}:/data:ro
  depends_on:
    airflow-init: {condition: service_completed_successfully}

services:
  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15}
    restart: unless-stopped
    command: [postgres, -p, "5432"]
    environment:
      POSTGRES_USER: commbench
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run sh docker/secrets.sh}
      POSTGRES_DB: airflow
      PGDATA: /var/lib/postgresql/data
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./docker/postgres.sql:/docker-entrypoint-initdb.d/postgres.sql:ro
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, commbench, -d, airflow]

  mlflow:
    <<: *image
    pull_policy: build
    # Built once, here; the other services use the same image.
    build:
      context: .
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim-bookworm}
    # A newer MLflow refuses its database until that is upgraded.
    command:
      [
        sh, -ec, 'mlflow db upgrade postgresql+psycopg2://commbench@postgres:5432/mlflow; exec "$$@"', sh,
        mlflow, server, --host, 0.0.0.0, --port, "5000", --workers, "1",
      ]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?run sh docker/secrets.sh}
      MLFLOW_BACKEND_STORE_URI: postgresql+psycopg2://commbench:${POSTGRES_PASSWORD:?run sh docker/secrets.sh}@postgres:5432/mlflow
      MLFLOW_ARTIFACTS_DESTINATION: /var/lib/mlflow
      MLFLOW_SERVER_ALLOWED_HOSTS: mlflow:5000,127.0.0.1:*,localhost:*
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
      MLFLOW_ENABLE_AI_GATEWAY: "false"
      MLFLOW_MODEL_CATALOG_URI: ""
      MLFLOW_DISABLE_TELEMETRY: "true"
    volumes: ["artifacts:/var/lib/mlflow"]
    ports: ["127.0.0.1:${MLFLOW_PORT:-5000}:5000"]
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, --noproxy, "*", "http://127.0.0.1:5000/health"]

  airflow-init:
    <<: *airflow
    restart: "no"
    command:
      - sh
      - -ec
      - |
        airflow db migrate
        airflow pools set commbench 1 'Keeps timed tasks apart'
        umask 077
        printf '{"admin": "%s"}' "$$ADMIN_PASSWORD" > "$$AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE"
    environment:
      <<: *airflow-environment
      ADMIN_PASSWORD: ${AIRFLOW_PASSWORD:?run sh docker/secrets.sh}
    depends_on:
      postgres: {condition: service_healthy}

  airflow-api-server:
    <<: *airflow
    command: [airflow, api-server, --host, 0.0.0.0, --port, "8080"]
    ports: ["127.0.0.1:${AIRFLOW_PORT:-8080}:8080"]
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, --noproxy, "*", "http://127.0.0.1:8080/api/v2/version"]

  # Runs the tasks too, and so Spark's driver.
  airflow-scheduler:
    <<: *airflow
    command: [airflow, scheduler, --skip-serve-logs]
    depends_on:
      airflow-api-server: {condition: service_healthy}
      mlflow: {condition: service_healthy}
      spark-worker: {condition: service_healthy}
    healthcheck:
      <<: *health
      # Asked of the API server: `airflow jobs check` would take seconds of a core from the trials.
      test:
        - CMD-SHELL
        - curl -fsS --noproxy '*' http://airflow-api-server:8080/api/v2/monitor/health | grep -q '"scheduler":{"status":"healthy"'

  airflow-dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]
    depends_on:
      airflow-api-server: {condition: service_healthy}
    healthcheck:
      <<: *health
      test:
        - CMD-SHELL
        - curl -fsS --noproxy '*' http://airflow-api-server:8080/api/v2/monitor/health | grep -q '"dag_processor":{"status":"healthy"'

  # No task of ours defers, but without it Airflow's home page shows a red badge.
  airflow-triggerer:
    <<: *airflow
    command: [airflow, triggerer, --skip-serve-logs]
    depends_on:
      airflow-api-server: {condition: service_healthy}
    healthcheck:
      <<: *health
      test:
        - CMD-SHELL
        - curl -fsS --noproxy '*' http://airflow-api-server:8080/api/v2/monitor/health | grep -q '"triggerer":{"status":"healthy"'

  spark-master:
    <<: *image
    command: [spark-class, org.apache.spark.deploy.master.Master, --host, spark-master, --port, "7077", --webui-port, "8090"]
    environment:
      SPARK_MASTER_OPTS: -Dspark.master.rest.enabled=false -Dspark.ui.killEnabled=false
    ports: ["127.0.0.1:${SPARK_UI_PORT:-8090}:8090"]
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, --noproxy, "*", "http://spark-master:8090/json/"]

  spark-worker:
    <<: *image
    command: [spark-class, org.apache.spark.deploy.worker.Worker, --webui-port, "8091", "spark://spark-master:7077"]
    environment:
      SPARK_WORKER_CORES: ${SPARK_WORKER_CORES:-1}
      SPARK_WORKER_MEMORY: ${SPARK_WORKER_MEMORY:-4g}
      SPARK_WORKER_DIR: /var/lib/spark
      SPARK_WORKER_OPTS: -Dspark.worker.cleanup.enabled=true -Dspark.worker.cleanup.appDataTtl=86400
    deploy:
      mode: replicated  # podman-compose starts only one without it
      replicas: ${SPARK_WORKERS:-2}
    depends_on:
      spark-master: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, curl, -fsS, --noproxy, "*", "http://127.0.0.1:8091/json/"]

volumes:
  postgres:
  artifacts:
  state:
