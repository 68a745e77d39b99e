# `docker compose up` learns gVisor's TCP stack from three replicas, and shows the
# run on http://127.0.0.1:7081. See docs/operation.md.

x-program: &program
  build:
    context: .
    args:
      BUILDER: ${ONECLOCK_BUILDER:-golang:1.26}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  teacher:
    <<: *program
    command: teacherd netstack --profile server --listen :7070 --allow-unauthenticated
    environment:
      ONECLOCK_TEACHER_TOKEN: ${ONECLOCK_TEACHER_TOKEN:-}
    networks: [teachers]
    restart: unless-stopped
    deploy:
      replicas: 3

  learnerd:
    <<: *program
    command: >-
      learnerd serve --state /state --listen :7080 --http :7081
      --allow-teacher teacher:7070 --allow-unauthenticated
    environment:
      ONECLOCK_TEACHER_TOKEN: ${ONECLOCK_TEACHER_TOKEN:-}
      ONECLOCK_DAEMON_TOKEN: ${ONECLOCK_DAEMON_TOKEN:-}
    networks: [default, teachers]
    ports: ["127.0.0.1:${ONECLOCK_PORT:-7081}:7081"]
    volumes: ["state:/state"]
    restart: unless-stopped

  # Starts the run, unless the daemon has it already, and follows it to its end.
  run:
    <<: *program
    command: >-
      learnerd runs start --daemon learnerd:7080 --wait-for-daemon 60s
      --name tcp --teacher dns:///teacher:7070 --watch
    environment:
      ONECLOCK_DAEMON_TOKEN: ${ONECLOCK_DAEMON_TOKEN:-}
    depends_on: [learnerd, teacher]

networks:
  teachers:
    internal: true

volumes:
  state:
