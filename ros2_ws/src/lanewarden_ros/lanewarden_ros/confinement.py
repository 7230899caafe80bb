"""Binds a node's DDS to loopback.

The discovery range LOCALHOST only keeps a node from looking further. Its sockets still listen on every interface, and
it answers any host that names it as a static peer. That host could then command the car.
"""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from lanewarden.resources import resource
from lanewarden_ros.dds import PROFILE_VARIABLE, RANGE_VARIABLE

_LARGE_SEGMENT = "<maxMessageSize>8388608</maxMessageSize><segment_size>67108864</segment_size>"  # as in fastdds.xml
_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor><transport_id>memory</transport_id><type>SHM</type>{segment}</transport_descriptor>
    <transport_descriptor>
      <transport_id>loopback</transport_id>
      <type>UDPv4</type>
      <maxInitialPeersRange>32</maxInitialPeersRange>
      <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="loopback" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>memory</transport_id><transport_id>loopback</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
        <initialPeersList><locator><udpv4><address>127.0.0.1</address></udpv4></locator></initialPeersList>
      </builtin>
    </rtps>
  </participant>
</profiles>
"""


def obstacle_to_confinement(environment: Mapping[str, str]) -> str:
    """What keeps the nodes from binding to loopback alone, if anything."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        if environment.get(name):
            return f"{name} is set"
    if environment.get(RANGE_VARIABLE) != "LOCALHOST":
        return f"{RANGE_VARIABLE} is {environment.get(RANGE_VARIABLE)}"
    if environment.get(PROFILE_VARIABLE) not in (None, "", str(resource("config", "fastdds.xml"))):
        return f"{PROFILE_VARIABLE} names a profile of your own"
    middleware = environment.get("RMW_IMPLEMENTATION") or "rmw_fastrtps_cpp"
    return "" if middleware.startswith("rmw_fastrtps") else f"the middleware is {middleware}"


@contextmanager
def confined() -> Iterator[None]:
    """Start ROS and the process's first node in here. Fast DDS reads a profile once, so a later node is too late."""
    from rclpy.utilities import get_rmw_implementation_identifier

    if obstacle_to_confinement({**os.environ, "RMW_IMPLEMENTATION": get_rmw_implementation_identifier()}):
        yield
        return
    with tempfile.NamedTemporaryFile("w", prefix="lanewarden-", suffix=".xml") as profile:
        profile.write(_PROFILE.format(segment=_LARGE_SEGMENT if os.environ.get(PROFILE_VARIABLE) else ""))
        profile.flush()
        before = os.environ.get(PROFILE_VARIABLE, "")
        os.environ.update({PROFILE_VARIABLE: profile.name, RANGE_VARIABLE: "SYSTEM_DEFAULT"})
        try:
            yield
        finally:
            os.environ.update({PROFILE_VARIABLE: before, RANGE_VARIABLE: "LOCALHOST"})
