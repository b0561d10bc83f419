-- Prosody 0.12 or 13 for Groupage. Start it in this folder, which also holds the accounts:
--     prosody -F --config "$PWD/prosody.cfg.lua"

data_path = "."
certificates = "certs"
log = { info = "*console" }
-- `groupage deploy up` sets this when it is itself run by root, as in a container.
run_as_root = ENV_PROSODY_AS_ROOT == "yes"

interfaces = { "0.0.0.0" }
c2s_ports = { 5222 }
c2s_require_encryption = true
authentication = "internal_hashed"
allow_registration = false

-- Groupage's own agents need no roster, but a stock SPADE agent asks for its own at login.
modules_enabled = { "tls", "saslauth", "roster", "ping", "smacks", "limits" }
-- An agent repeats its own questions, so stored messages would only arrive stale.
modules_disabled = { "offline", "s2s", "s2s_auth_certs" }

-- A chunk is 100 kB. Debian's 10 kB/s would make a wave take minutes.
c2s_stanza_size_limit = 262144
limits = {
    c2s = { rate = "10mb/s" };
    s2sin = { rate = "10mb/s" };
}
-- A cycle is a short burst of small messages, which Nagle's algorithm holds back.
network_settings = { nagle = false }
smacks_hibernation_time = 60

VirtualHost "freight.example.org"
    ssl = { certificate = "certs/freight.example.org.crt"; key = "certs/freight.example.org.key" }
