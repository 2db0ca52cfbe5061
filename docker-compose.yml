# The parts apart, on PostgreSQL and Redis. docs/operations.md has the first steps.
name: alphacut

x-alphacut: &alphacut
  build: .
  init: true
  restart: unless-stopped
  # Keep this 10 s above ALPHACUT_DRAIN_SECONDS.
  stop_grace_period: 15s
  environment:
    ALPHACUT_DATABASE_URL: postgresql://alphacut@postgres/alphacut
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, in the environment or in .env}
    ALPHACUT_BROKER_URL: redis://redis:6379/0
    ALPHACUT_AUTH: "true"
  # Any other ALPHACUT_* setting can go here.
  env_file:
    - path: .env
      required: false
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: alphacut
      POSTGRES_DB: alphacut
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, in the environment or in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because a first start also runs a short-lived server on the socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "alphacut"]
      interval: 3s
      retries: 20

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # It holds nothing that the database does not.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 3s
      retries: 20

  migrate:
    <<: *alphacut
    command: ["migrate"]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *alphacut
    command: ["api", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "${PUBLISH:-127.0.0.1:8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/readyz", timeout=4)
      interval: 10s
      timeout: 5s
      start_period: 30s

  # Scale with: docker compose up -d --scale worker=4
  worker:
    <<: *alphacut
    command: ["worker"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "alphacut", "worker", "--check"]
      interval: 30s
      timeout: 15s
      start_period: 30s

volumes:
  database:
