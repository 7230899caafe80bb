"""Joins radar tracks, detections, laser scans and Autoware's tracked objects into one object list."""

from lanewarden.adapters.objects import ObjectFusion
from lanewarden.errors import InputError
from lanewarden_ros.adapters.object_feeds import object_feeds
from lanewarden_ros.nodes.adapter_base import AdapterNode
from lanewarden_ros.nodes.base import ERROR, OK, Health
from lanewarden_ros.nodes.static_transforms import StaticTransforms


class ObjectAdapterNode(AdapterNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        if not self.config.adapter.objects:
            raise InputError("'adapter.objects' names no sensor")
        self.offer_signals(["objects"])
        self._transforms = StaticTransforms(self)
        self._begin()
        self.watch(["vehicle"])

    def cycle(self, now: float) -> None:
        self._fusion.vehicle = self.snapshot(now).vehicle

    def restart(self) -> None:
        super().restart()
        self._begin()

    def report(self) -> None:
        if any(source.position is None for source in self.config.adapter.objects):
            self._transforms.connect()
        super().report()

    def health(self) -> Health:
        problem = self._fusion.problem(self.now())
        return (ERROR, "; ".join(filter(None, (problem, self.complaint)))) if problem else (OK, "every source is heard")

    def _begin(self) -> None:
        self._fusion = ObjectFusion(self.config, self.config.adapter.objects, self._transforms.mounts)
        self.follow(object_feeds(self._fusion, self.config))
