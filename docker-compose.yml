# A whole site behind your TLS proxy. Its settings are in a file called .env: see docs/deploying.md.
name: coursepath

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    COURSEPATH_URL: ${COURSEPATH_URL:?Set it in .env, to the address that people will type}
    COURSEPATH_SECRET_KEY: ${COURSEPATH_SECRET_KEY:?Set it in .env, to 50 or more random characters}
    DATABASE_URL: postgres://coursepath:${POSTGRES_PASSWORD:?Set it in .env, to random letters and digits}@postgres/coursepath
    REDIS_URL: redis://redis/0
  volumes:
    - data:/data
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-often: &often
  interval: 10s
  timeout: 10s
  retries: 5
  start_period: 5m

services:
  migrate:
    <<: *app
    command: [coursepath, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *app
    command: [gunicorn, -c, "python:config.gunicorn"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]

  worker:
    <<: *app
    command: [coursepath, worker, --pulse-file, worker.pulse]
    stop_grace_period: 1m
    healthcheck:
      <<: *often
      test: [CMD-SHELL, "find worker.pulse -mmin -1 | grep -q ."]

  sweeper:
    <<: *app
    command: [coursepath, sweeper, --pulse-file, sweeper.pulse]
    healthcheck:
      <<: *often
      test: [CMD-SHELL, "find sweeper.pulse -mmin -1 | grep -q ."]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: coursepath
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env, to random letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *often
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, coursepath]

  # It only wakes workers and counts requests, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *often
      test: [CMD, redis-cli, ping]

volumes:
  data:
  postgres:
