# Serves ./data/model. To make it: docker compose run --rm edge-als train ratings.csv
services:
  edge-als:
    build: .
    init: true
    restart: unless-stopped
    # The owner of ./data, so that training may write there.
    user: "${DATA_OWNER:-1000:1000}"
    ports:
      - "8787:8787"
    volumes:
      - ./data:/data
    environment:
      - API_TOKEN
      - USER_TOKEN_SECRET
      - CORS_ORIGINS
      - DEFAULT_FILTER
      - EXPLORER
      - VISITOR_EVENTS
      - EVENT_RETENTION_DAYS
    healthcheck:
      test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:8787/health').then((r) => process.exit(r.ok ? 0 : 1))"]
