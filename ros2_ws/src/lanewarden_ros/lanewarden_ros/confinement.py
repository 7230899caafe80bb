"""Binds a node's Fast DDS to loopback.

The discovery range LOCALHOST only keeps a node from looking further. Its sockets still listen on every interface, and
it answers any host that names it as a static peer. That host could then command the car. That range also looks at only
32 participants, so on a busy host two nodes never meet.
"""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from lanewarden.resources import resource
from lanewarden_ros.cyclone import URI_VARIABLE, keeps_to_loopback
from lanewarden_ros.dds import LOCALHOST_VARIABLE, PEER_VARIABLES, PROFILE_VARIABLE, RANGE_VARIABLE
from lanewarden_ros.distribution import CYCLONE, FAST_DDS

_LARGE_SEGMENT = "<maxMessageSize>8388608</maxMessageSize><segment_size>67108864</segment_size>"  # as in fastdds.xml
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor><transport_id>memory</transport_id><type>SHM</type>{segment}</transport_descriptor>
    <transport_descriptor>
      <transport_id>loopback</transport_id>
      <type>UDPv4</type>
      <maxInitialPeersRange>120</maxInitialPeersRange>
      <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="loopback" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>memory</transport_id><transport_id>loopback</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <mutation_tries>120</mutation_tries>
        <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
        <initialPeersList><locator><udpv4><address>127.0.0.1</address></udpv4></locator></initialPeersList>
      </builtin>
    </rtps>
  </participant>
</profiles>
"""


def obstacle_to_confinement(environment: Mapping[str, str]) -> str:
    """What keeps the nodes from binding to loopback alone, if anything."""
    middleware = environment.get("RMW_IMPLEMENTATION") or FAST_DDS
    if middleware == CYCLONE and keeps_to_loopback(environment.get(URI_VARIABLE, "")):
        return ""
    for name in PEER_VARIABLES:
        if environment.get(name):
            return f"{name} is set"
    if environment.get(RANGE_VARIABLE) != "LOCALHOST":
        return f"{RANGE_VARIABLE} is {environment.get(RANGE_VARIABLE)}"
    if environment.get(PROFILE_VARIABLE) not in (None, "", str(resource("config", "fastdds.xml"))):
        return f"{PROFILE_VARIABLE} names a profile of your own"
    return "" if middleware.startswith("rmw_fastrtps") else f"the middleware is {middleware}"


@contextmanager
def confined() -> Iterator[None]:
    """Start ROS and the process's first node in here. Fast DDS reads a profile once, so a later node is too late."""
    from rclpy.utilities import get_rmw_implementation_identifier

    middleware = get_rmw_implementation_identifier()
    if middleware == CYCLONE or obstacle_to_confinement({**os.environ, "RMW_IMPLEMENTATION": middleware}):
        yield
        return
    with tempfile.NamedTemporaryFile("w", prefix="lanewarden-", suffix=".xml") as profile:
        profile.write(_PROFILE.format(segment=_LARGE_SEGMENT if os.environ.get(PROFILE_VARIABLE) else ""))
        profile.flush()
        changes = {PROFILE_VARIABLE: profile.name, RANGE_VARIABLE: "SYSTEM_DEFAULT", LOCALHOST_VARIABLE: ""}
        before = {name: os.environ.get(name, "") for name in changes}
        os.environ.update(changes)
        try:
            yield
        finally:
            os.environ.update(before)
