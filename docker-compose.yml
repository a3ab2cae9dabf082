# The production stack. Passwords come from .env: see .env.example and docs/operations.md.

x-logging: &logging
  driver: json-file
  options: {max-size: 20m, max-file: "5"}

x-pricecycle: &pricecycle
  build: .
  init: true
  restart: unless-stopped
  logging: *logging
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: &environment
    PRICECYCLE_DB: postgresql://pricecycle:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/pricecycle
    PRICECYCLE_BROKER: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    PRICECYCLE_WEBHOOK: ${PRICECYCLE_WEBHOOK:-}
    PRICECYCLE_LOG_FORMAT: ${PRICECYCLE_LOG_FORMAT:-text}
    PRICECYCLE_PROCESSES: ${PRICECYCLE_PROCESSES:-}
    PRICECYCLE_BATCH_SIZE: ${PRICECYCLE_BATCH_SIZE:-}
    PRICECYCLE_LEASE_SECONDS: ${PRICECYCLE_LEASE_SECONDS:-}
    PRICECYCLE_POLL_SECONDS: ${PRICECYCLE_POLL_SECONDS:-}
    PRICECYCLE_UNIT_SECONDS: ${PRICECYCLE_UNIT_SECONDS:-}
  volumes:
    - kernels:/var/cache/pricecycle
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-probe: &probe
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 60s

services:
  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    logging: *logging
    shm_size: 256mb
    command: [postgres, -c, max_connections=300, -c, max_wal_size=4GB]
    environment:
      POSTGRES_USER: pricecycle
      POSTGRES_DB: pricecycle
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]
    volumes:
      - store:/var/lib/postgresql/data
    healthcheck:
      <<: *probe
      interval: 5s
      # Over TCP, which the server that only sets up a new store does not answer.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, pricecycle]

  redis:
    image: redis:7
    user: redis
    restart: unless-stopped
    logging: *logging
    # The password goes in on standard input, where `ps` cannot show it. Nothing is saved, since
    # the store knows all that the queues hold.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        requirepass "$$REDISCLI_AUTH"
        save ""
        END
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:${REDIS_PORT:-6379}:6379"]
    healthcheck:
      <<: *probe
      interval: 5s
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

  migrate:
    <<: *pricecycle
    command: [pricecycle, db, upgrade]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  worker:
    <<: *pricecycle
    command: [pricecycle, worker]
    stop_grace_period: 2m
    healthcheck:
      <<: *probe
      test: [CMD, pricecycle, health, --check, workers, --this-host]

  scheduler:
    <<: *pricecycle
    command: [pricecycle, scheduler]
    healthcheck:
      <<: *probe
      test: [CMD, pricecycle, health, --check, scheduler, --this-host]

  # It refuses to start until there is a user: see docs/web.md.
  web:
    <<: *pricecycle
    command: [pricecycle, serve, --address, 0.0.0.0, --port, "8000"]
    environment:
      <<: *environment
      PRICECYCLE_URL: ${PRICECYCLE_URL:-}
      PRICECYCLE_UPLOAD_MB: ${PRICECYCLE_UPLOAD_MB:-}
      PRICECYCLE_SESSION_HOURS: ${PRICECYCLE_SESSION_HOURS:-}
      PRICECYCLE_OIDC_ISSUER: ${PRICECYCLE_OIDC_ISSUER:-}
      PRICECYCLE_OIDC_CLIENT_ID: ${PRICECYCLE_OIDC_CLIENT_ID:-}
      PRICECYCLE_OIDC_CLIENT_SECRET: ${PRICECYCLE_OIDC_CLIENT_SECRET:-}
      PRICECYCLE_OIDC_CLAIM: ${PRICECYCLE_OIDC_CLAIM:-}
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-}
    ports: ["127.0.0.1:${WEB_PORT:-8000}:8000"]
    stop_grace_period: 2m
    healthcheck:
      <<: *probe
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:8000/healthz")

  flower:
    <<: *pricecycle
    command: [pricecycle, flower, --address, 0.0.0.0, --port, "5555"]
    environment:
      PRICECYCLE_BROKER: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
      PRICECYCLE_FLOWER_LOGIN: admin:${FLOWER_PASSWORD:?set it in .env}
      PRICECYCLE_LOG_FORMAT: ${PRICECYCLE_LOG_FORMAT:-text}
    ports: ["127.0.0.1:${FLOWER_PORT:-5555}:5555"]
    healthcheck:
      <<: *probe
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:5555/healthcheck")

volumes:
  store:
  kernels:
