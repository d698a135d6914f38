# MICROPOLAR_TOKEN=… POSTGRES_PASSWORD=… docker compose -f docker/compose.yaml up --build
name: micropolar

x-worker: &worker
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  # Long enough for running jobs to finish their step and save.
  stop_grace_period: 75s
  # MPI's ranks talk through shared memory.
  shm_size: 512m
  depends_on:
    database:
      condition: service_healthy
  environment:
    MICROPOLAR_TOKEN: ${MICROPOLAR_TOKEN:?set it to a long secret}
    MICROPOLAR_DATABASE: Host=database;Database=micropolar;Username=micropolar
    # Apart from the connection, where ; and quotes would have a meaning.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a password}
  volumes:
    - jobs:/data

services:
  database:
    image: postgres:15.14
    restart: unless-stopped
    environment:
      POSTGRES_USER: micropolar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "micropolar"]
      interval: 5s
  worker-1:
    <<: *worker
    ports: ["127.0.0.1:8080:8080"]
  worker-2:
    <<: *worker
    ports: ["127.0.0.1:8081:8080"]

volumes:
  database:
  jobs:
