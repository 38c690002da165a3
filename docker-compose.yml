# Once:  echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
# Then:  docker compose up --build -d
services:
  peerbts:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 40s
    ports:
      - 127.0.0.1:8000:8000
    environment:
      PEERBTS_DATABASE_URL: postgresql://peerbts@postgres/peerbts
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      PEERBTS_ADMIN_TOKEN: ${PEERBTS_ADMIN_TOKEN:-}
      PEERBTS_SIGNING_KEY_FILE: ${PEERBTS_SIGNING_KEY_FILE:-} # A path in the container, under /data.
      PEERBTS_CORS_ORIGINS: ${PEERBTS_CORS_ORIGINS:-}
      PEERBTS_DRAND_RELAYS: ${PEERBTS_DRAND_RELAYS:-}
      PEERBTS_SMTP_URL: ${PEERBTS_SMTP_URL:-}
      PEERBTS_MAIL_FROM: ${PEERBTS_MAIL_FROM:-}
      PEERBTS_PUBLIC_URL: ${PEERBTS_PUBLIC_URL:-}
      PEERBTS_MAIL_RATE: ${PEERBTS_MAIL_RATE:-}
      PEERBTS_CALL_DISK_MIB: ${PEERBTS_CALL_DISK_MIB:-}
      PEERBTS_POOL_SIZE: ${PEERBTS_POOL_SIZE:-}
      PEERBTS_RATE_LIMIT: ${PEERBTS_RATE_LIMIT:-}
      PEERBTS_LOG_LEVEL: ${PEERBTS_LOG_LEVEL:-}
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    volumes:
      - peerbts:/data
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: peerbts
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=peerbts]
      interval: 5s
      retries: 12

volumes:
  peerbts:
  postgres:
