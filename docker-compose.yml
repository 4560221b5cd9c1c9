# The lab server: `docker compose up`. docs/server.md says how to reach it, scale it and back it up.
name: gaitsite

x-site: &site
  build: .
  init: true
  restart: unless-stopped
  environment:
    GAITSITE_URL: ${GAITSITE_URL:-http://localhost:8000}
    GAITSITE_TIME_ZONE: ${GAITSITE_TIME_ZONE:-UTC}
    GAITSITE_GRACE_DAYS: ${GAITSITE_GRACE_DAYS:-7}
    DATABASE_URL: postgresql://gaitsite@postgres:5432/gaitsite
    DATABASE_PASSWORD_FILE: /secrets/database
    REDIS_URL: redis://redis:6379/0
    REDIS_PASSWORD_FILE: /secrets/redis
  volumes:
    - data:/data
    - backups:/backups
    - secrets:/secrets:ro
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

x-worker: &worker
  <<: *site
  stop_grace_period: 1m
  healthcheck:
    test: [CMD-SHELL, "find /tmp/alive -mmin -1 | grep -q ."]
    start_period: 2m

services:
  web:
    <<: *site
    command: [gaitsite, serve, --host, 0.0.0.0, --no-workers]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/')"]
      start_period: 2m

  worker:
    <<: *worker
    command: [gaitsite, worker, --queue, quick, --concurrency, "2", --alive, /tmp/alive]

  trainer:
    <<: *worker
    command: [gaitsite, worker, --queue, training, --concurrency, "2", --alive, /tmp/alive]

  passwords:
    build: .
    command: [gaitsite, make_passwords, /secrets]
    network_mode: none
    volumes:
      - secrets:/secrets

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: gaitsite
      POSTGRES_PASSWORD_FILE: /secrets/database
      POSTGRES_INITDB_ARGS: --data-checksums --locale=C.UTF-8  # which sorts as SQLite does
    volumes:
      - postgres:/var/lib/postgresql/data
      - secrets:/secrets:ro
    depends_on:
      passwords: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, because the server that sets up a new database answers only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, gaitsite]
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, /secrets/redis.conf, --appendonly, "yes"]
    volumes:
      - redis:/data
      - secrets:/secrets:ro
    depends_on:
      passwords: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD-SHELL, "REDISCLI_AUTH=$$(cat /secrets/redis) redis-cli -h 127.0.0.1 -p 6379 ping | grep -q PONG"]
      interval: 5s

volumes:
  data:
  backups:
  postgres:
  redis:
  secrets:
