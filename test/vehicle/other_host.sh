#!/bin/sh
# Runs inside a network namespace of its own, and makes a second one. Prints which callers reach the adapter.
# The arguments are the lanewarden command. The addresses are of TEST-NET-1, and these namespaces have no way out.
set -eu
own_memory="mount -t tmpfs tmpfs /dev/shm && ip link set lo up"
sh -c "$own_memory"
unshare --net --mount sh -c "$own_memory && exec sleep 300" &
far=$!
up=
trap 'kill $far $up' EXIT
until [ "$(cat /proc/$far/comm)" = sleep ]; do sleep 0.05; done
there="nsenter --target $far --net --mount"
ip link add name near type veth peer name far netns $far
ip addr add 192.0.2.1/24 dev near && ip link set near up
$there sh -c "ip addr add 192.0.2.2/24 dev far && ip link set far up"
until ip link show near | grep -q LOWER_UP; do sleep 0.05; done

reaches() {
    name=$1
    shift
    if "$@" arm --off >&2; then echo "$name"; fi
}

"$@" up --nodes vehicle_adapter >&2 &
up=$!
until "$@" arm --off >&2; do kill -0 $up; done
reaches this-host env LANEWARDEN_OPEN_NETWORK=1 "$@"
reaches other-host $there env ROS_STATIC_PEERS=192.0.2.1 "$@"
