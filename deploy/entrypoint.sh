#!/bin/sh
# Runs a party in a container. Status 2 means a fault that no restart mends, such as a wrong
# password or a second copy of the party. Docker restarts on every status but 0, so 2 becomes 0.
"$@" &
party=$!
trap 'kill "$party"; wait "$party"; exit' TERM INT
wait "$party"
status=$?
if [ "$status" -eq 2 ]; then
    echo "Stopped with status 2, and not restarted. Put the error above right first." >&2
    exit 0
fi
exit "$status"
