# FAILFIT_TOKEN and POSTGRES_PASSWORD come from the environment or from a .env file beside this one.
services:
  failfit:
    build: .
    environment:
      FAILFIT_TOKEN: ${FAILFIT_TOKEN:?set it to the output of openssl rand -hex 24}
      FAILFIT_DATABASE_URL: postgresql://failfit@database/failfit
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to the output of openssl rand -hex 24}
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      database:
        condition: service_healthy
    init: true
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    stop_grace_period: 30s
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: failfit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to the output of openssl rand -hex 24}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, failfit]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  database:
