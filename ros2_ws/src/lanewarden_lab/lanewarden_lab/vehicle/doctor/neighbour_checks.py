"""Other ROS processes on this host that run another distribution, middleware or domain. DDS may show none of them."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import psutil

from lanewarden_lab.vehicle.doctor.findings import Finding
from lanewarden_ros.distribution import CYCLONE, FAST_DDS

_MIDDLEWARE = re.compile(r"/lib(rmw_(?:fastrtps|fastrtps_dynamic|cyclonedds|zenoh)_cpp|rmw_connextdds)\.so")
_MOST_NAMED = 3


@dataclass(frozen=True)
class RosProcess:
    name: str
    distribution: str
    middleware: str
    domain: str


def ros_processes() -> Iterator[RosProcess]:
    """Those of them that this user may look at. Of their environment, only ROS's own variables are read."""
    for process in psutil.process_iter():
        try:
            loaded = {match[1] for each in process.memory_maps() if (match := _MIDDLEWARE.search(each.path))}
            if loaded and process.pid != os.getpid():
                get = process.environ().get
                middleware = get("RMW_IMPLEMENTATION") or (FAST_DDS if FAST_DDS in loaded else min(loaded))
                yield RosProcess(process.name(), get("ROS_DISTRO", ""), middleware, get("ROS_DOMAIN_ID") or "0")
        except (psutil.Error, OSError):
            continue


def check_neighbours(
    ours: RosProcess, others: Iterable[RosProcess], publishers: Iterable[RosProcess]
) -> Iterator[Finding]:
    """`publishers` are those of our inputs, as far as DDS tells of them. They may run on another host."""
    others = list(others)
    sharing = [each for each in others if each.domain == ours.domain] + list(publishers)
    if others and not sharing:
        domains = ", ".join(sorted({each.domain for each in others}))
        text = f"this is domain {ours.domain}, and the other ROS processes here are in domain {domains}"
        yield Finding("warning", "Domain", text, "give all of them one ROS_DOMAIN_ID")
    strangers = [each for each in sharing if each.distribution not in ("", ours.distribution)]
    if strangers and ours.distribution:
        theirs = strangers[0].distribution
        text = f"this is {ours.distribution}, and {_named(strangers)} {theirs}; ROS does not support a mix"
        yield Finding("problem", "Distribution", text, "source the vehicle's own ROS 2 before starting Lanewarden")
    if strangers := [each for each in sharing if each.middleware not in ("", ours.middleware)]:
        theirs = strangers[0].middleware
        text = f"this is {ours.middleware}, and {_named(strangers)} {theirs}; services do not work between the two"
        yield Finding("problem", "Middleware", text, f"export RMW_IMPLEMENTATION={theirs}")


def publisher_of(info: Any, domain: str) -> RosProcess:
    """A DDS identifier begins with its maker's number. Humble and older send no hash of a topic's type."""
    maker = {(1, 15): FAST_DDS, (1, 16): CYCLONE}.get((info.endpoint_gid[0], info.endpoint_gid[1]), "")
    hashed = getattr(getattr(info, "topic_type_hash", None), "version", 1)
    return RosProcess(info.node_name, "" if hashed else "humble", maker, domain)


def _named(processes: list[RosProcess]) -> str:
    names = sorted({each.name for each in processes})
    return f"{', '.join(names[:_MOST_NAMED])}{' and others' * (len(names) > _MOST_NAMED)} run{'s' * (len(names) == 1)}"
