# Three replicas behind nginx, on http://127.0.0.1:8080.
name: kinoweld

services:
  kinoweld:
    build: ..
    image: kinoweld
    pull_policy: build
    environment:
      # Taken from your shell, if it is set there.
      - KINOWELD_TOKEN
    deploy:
      replicas: 3
      resources:
        limits:
          cpus: "2"
          memory: 2g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than the longest time limit that your clients ask for.
    stop_grace_period: 60s

  nginx:
    image: nginx:stable-alpine
    entrypoint: [nginx, -p, /tmp, -c, /etc/kinoweld/nginx.conf, -e, stderr, -g, "daemon off;"]
    user: nginx
    volumes:
      - ./nginx.conf:/etc/kinoweld/nginx.conf:ro
    tmpfs: [/tmp]
    ports:
      - "${KINOWELD_PUBLISH:-127.0.0.1:8080}:8080"
    depends_on:
      kinoweld:
        condition: service_healthy
        # nginx looks the replicas up only when it starts.
        restart: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    stop_grace_period: 60s
