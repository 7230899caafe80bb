"""`AckermannDriveStamped` to a mux, and the lights on a topic."""

from lanewarden.adapters.ackermann import AckermannCar, lights_of
from lanewarden.config import Config
from lanewarden.signals import VehicleCommand, Warnings
from lanewarden_ros.adapters.feeds import ACKERMANN_DRIVE, ackermann_feeds
from lanewarden_ros.adapters.port import Port
from lanewarden_ros.transport import ENCODER


class AckermannPort(Port):
    def __init__(self, config: Config, engaged: bool = False) -> None:
        super().__init__(config)
        self._car, self._keys = AckermannCar(config), config.adapter.ackermann
        self.feeds = ackermann_feeds(self._car, config)
        self.outputs = {self._keys.command_topic: ACKERMANN_DRIVE, self._keys.lights_topic: "std_msgs/msg/String"}

    def send(self, now: float, command: VehicleCommand | None, warnings: Warnings) -> None:
        if drive := self._car.drive(now, command):
            publisher = self._publishers[self._keys.command_topic]
            message = publisher.msg_type(header=ENCODER.header(now))
            # The acceleration stays 0: some VESC drivers take it for a motor current.
            message.drive.speed, message.drive.steering_angle = float(drive.speed), float(drive.angle)
            publisher.publish(message)
        if command is not None:
            publisher = self._publishers[self._keys.lights_topic]
            publisher.publish(publisher.msg_type(data=lights_of(command)))

    def fault(self, now: float) -> str:
        return self._car.fault(now)

    def halt(self, now: float) -> str:
        return self._car.halt(now)
