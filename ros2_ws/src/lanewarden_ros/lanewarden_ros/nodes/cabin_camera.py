"""The optional node round `CabinCamera`."""

from lanewarden.driver.cabin import CabinCamera, FaceReader
from lanewarden.signals import CabinState, Eyes, Frame
from lanewarden_ros.nodes.base import OK, WARN, Health, StackNode
from lanewarden_ros.nodes.pictures import PictureSource


class CabinCameraNode(StackNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._camera = CabinCamera(self.config)
        self._state = CabinState(0.0)
        self._sender = self.sender_of("cabin")
        self._pictures = PictureSource(self, self.config.topics.cabin_image, self._on_picture)

    def restart(self) -> None:
        self._camera.reader = FaceReader()

    def report(self) -> None:
        self._pictures.match_publishers()
        super().report()

    def health(self) -> Health:
        level, message = self._pictures.health()
        if level != OK:
            return level, message
        return (OK if self._state.eyes in (Eyes.OPEN, Eyes.CLOSED) else WARN), self._state.reason

    def figures(self) -> dict[str, object]:
        return self._pictures.figures()

    def _on_picture(self, frame: Frame) -> None:
        self._state = self._camera.update(frame.stamp, frame.image)
        self._sender.send(self._state)
