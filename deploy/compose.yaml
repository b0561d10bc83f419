# The Pyrenees example with a container for each party, which sees its own folder alone.
#     groupage init pyrenees
#     groupage deploy init pyrenees --out deploy/parties --domain xmpp --listen 0.0.0.0
#     OWNER="$(id -u):$(id -g)" docker compose -f deploy/compose.yaml up --build
# No port is published. For another scenario, list its carriers and shippers in place of these.
name: groupage

x-party: &party
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  # The folders are closed to everyone but the user who made them.
  user: ${OWNER:?set OWNER to the uid:gid that owns deploy/parties, which must not be root}
  init: true
  # The image's entry point turns status 2 into 0, so a wrong password or an ousted copy stays down.
  # Docker does not apply this policy after a reboot: run `docker compose up -d` at boot.
  restart: on-failure
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  xmpp:
    <<: *party
    command: [prosody, -F, --config, /party/prosody.cfg.lua]
    volumes: [./parties/prosody:/party]
  platform:
    <<: *party
    command: [groupage, platform, platform.toml]
    volumes: [./parties/platform:/party]
  tpl-f:
    <<: *party
    command: [groupage, carrier, carrier.toml]
    volumes: [./parties/carriers/tpl-f:/party]
  tpl-fs:
    <<: *party
    command: [groupage, carrier, carrier.toml]
    volumes: [./parties/carriers/tpl-fs:/party]
  tpl-s:
    <<: *party
    command: [groupage, carrier, carrier.toml]
    volumes: [./parties/carriers/tpl-s:/party]
  m-f:
    <<: *party
    command: [groupage, shipper, shipper.toml]
    volumes: [./parties/shippers/m-f:/party]
  m-s:
    <<: *party
    command: [groupage, shipper, shipper.toml]
    volumes: [./parties/shippers/m-s:/party]
