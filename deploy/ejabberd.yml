# ejabberd 23 for Groupage. Paths are relative to the folder in which it is started.
# Load the accounts once, with: ejabberdctl import_piefxis "$PWD/accounts.xml"

hosts:
  - "freight.example.org"
loglevel: info
certfiles:
  - "certs/freight.example.org.crt"
  - "certs/freight.example.org.key"
ca_file: "certs/ca.pem"
acme:
  auto: false

auth_method: internal
auth_password_format: scram

listen:
  - module: ejabberd_c2s
    ip: "0.0.0.0"
    port: 5222
    starttls_required: true
    # A chunk is 100 kB.
    max_stanza_size: 262144
    shaper: agents
    backlog: 128

# Debian's 3 kB/s would make a wave take minutes.
shaper:
  fast: 10000000
shaper_rules:
  agents: fast

s2s_access: none

# No mod_register, so nobody can sign up. No mod_offline: an agent repeats its own questions, so
# stored messages would only arrive stale.
modules:
  mod_ping: {}
  # Groupage's own agents need no roster, but a stock SPADE agent asks for its own at login.
  mod_roster: {}
  mod_stream_mgmt:
    resume_timeout: 60
