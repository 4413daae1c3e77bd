# A whole cluster in one container, reached from this machine only. docs/deploy.md tells how to
# build the image and start it.
name: onefold

services:
  # Inside a container the ports are beyond loopback, so they need certificates. These are made once.
  certs:
    image: onefold:0.1.0
    command: [certs, --if-missing, /var/lib/onefold/tls]
    network_mode: none
    volumes:
      - data:/var/lib/onefold

  onefold:
    image: onefold:0.1.0
    command: [serve, --bind=0.0.0.0, --advertise=127.0.0.1, --tls-dir=/var/lib/onefold/tls]
    depends_on:
      certs: { condition: service_completed_successfully }
    environment:
      ONEFOLD_ACCESS_KEY: ${ONEFOLD_ACCESS_KEY:?choose an access key}
      ONEFOLD_SECRET_KEY: ${ONEFOLD_SECRET_KEY:?choose a secret key}
      ONEFOLD_ADMIN_TOKEN: ${ONEFOLD_ADMIN_TOKEN:?choose an admin token}
      ONEFOLD_BUCKETS: ${ONEFOLD_BUCKETS:-}
    ports:
      - 127.0.0.1:9000:9000
      - 127.0.0.1:9001:9001
    volumes:
      - data:/var/lib/onefold
    # LevelDB and zstd unpack their native libraries here.
    tmpfs:
      - /tmp:exec
    read_only: true
    cap_drop: [ALL]
    mem_limit: 2g
    restart: unless-stopped
    stop_grace_period: 90s

volumes:
  data: {}
