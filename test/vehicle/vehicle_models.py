"""Three vehicles, each as its own project's documents describe it. They share no code with the adapters."""

import math
import uuid
from functools import partial

import can
import cantools
import numpy as np
import yaml
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Joy, LaserScan
from std_msgs.msg import String

from lanewarden.resources import resource
from lanewarden.signals import Side, SteeringSource, VehicleCommand
from lanewarden_ros.transport import ENCODER, message_class


class Model:
    silent = False

    def __init__(self, node, world):
        self._node, self._publishers, self._subscriptions = node, {}, []
        self.heard = 0
        self.now = 0.0

    def connected(self):
        return all(each.get_publisher_count() for each in self._subscriptions)

    def close(self):
        pass

    def _offer(self, topic, kind):
        self._publishers[topic] = self._node.create_publisher(kind, topic, 10)

    def _listen(self, topic, kind, callback, qos=10):
        def count(message):
            self.heard += 1
            callback(message)

        self._subscriptions.append(self._node.create_subscription(kind, topic, count, qos))


class F1tenth(Model):
    """A joystick, the shipped mux configuration, and a motor controller that keeps to its last command.

    As the stock vesc_to_odom does, it works its yaw rate out from the servo's command, with too short a wheelbase.
    """

    speed_sign = 1.0

    def __init__(self, node, world):
        super().__init__(node, world)
        self._drive = message_class("ackermann_msgs/msg/AckermannDriveStamped")
        mux = yaml.safe_load(resource("config", "vehicles", "ackermann_mux.yaml").read_text())
        self._inputs = {
            "/" + e["topic"].lstrip("/"): e for e in mux["ackermann_mux"]["ros__parameters"]["topics"].values()
        }
        self._last_heard, self._cycle, self._ego = {}, 0, world.ego
        self.throttle, self.thumb, self.buttons, self.joystick_on = world.ego.motion.speed, None, [0] * 4, True
        self._speed, self._angle, self._stick, self._source, self.lights = self.throttle, 0.0, 0.0, "", "off"
        for topic, kind in (("/odom", Odometry), ("/teleop", self._drive), ("/joy", Joy), ("/scan", LaserScan)):
            self._offer(topic, kind)
        self._listen("/lanewarden/drive", self._drive, partial(self._mux, "/lanewarden/drive"))
        self._listen("/lanewarden/lights", String, lambda message: setattr(self, "lights", message.data))
        self._step, world.ego.step = world.ego.step, self._move

    def report(self, now, sensed, truth):
        self.now, self._cycle = now, self._cycle + 1
        if self.joystick_on and self._cycle % 5 in (1, 3):  # 20 Hz
            message = self._drive(header=ENCODER.header(now))
            message.drive.speed = float(self.throttle)
            message.drive.steering_angle = self._stick if self.thumb is None else self.thumb
            self._publishers["/joy"].publish(Joy(buttons=self.buttons))
            self._publishers["/teleop"].publish(message)
            self._mux("/teleop", message)
        if not self.silent and (state := sensed.get("vehicle")):
            message = Odometry(header=ENCODER.header(state.stamp, "odom"))
            speed = self.speed_sign * state.speed * (state.speed > 0.05)
            message.twist.twist.linear.x = speed
            message.twist.twist.angular.z = speed * math.tan(self._angle) / (self._ego.vehicle.wheelbase * 0.25 / 0.33)
            self._publishers["/odom"].publish(message)
        if self._cycle % 2:
            self._publishers["/scan"].publish(self._scan(now, truth))

    def advance(self, world):
        world.advance(None)
        ours = self._source == "/lanewarden/drive"
        return VehicleCommand(
            self.now,
            SteeringSource.CSF if ours else SteeringSource.NONE,
            self._angle,
            hazards=self.lights == "hazards",
            indicator=Side[self.lights.upper()] if self.lights in ("left", "right") else Side.NONE,
        )

    def _mux(self, topic, message):
        self._last_heard[topic] = self.now
        live = [name for name, heard in self._last_heard.items() if self.now - heard <= self._inputs[name]["timeout"]]
        if topic == max(live, key=lambda name: self._inputs[name]["priority"]):
            self._speed, self._angle, self._source = message.drive.speed, message.drive.steering_angle, topic

    def _move(self, t, command, effort, accel):
        per_angle = self._ego.steering.effort_for(0.1) / 0.1
        self._stick = effort / per_angle
        motor = min(max(3 * (self._speed - self._ego.motion.speed) - 0.05 * (self._speed == 0), -2.5), 2.5)
        self._step(t, None, self._angle * per_angle, motor)

    def _scan(self, now, truth):
        """All round, from 0.1 m ahead of base_link. The road is straight."""
        angles = np.linspace(-math.pi, math.pi, 1080, endpoint=False) + 1e-4
        rays, ranges = np.exp(1j * (angles + truth.heading)), np.full(1080, np.inf)
        for other in truth.traffic:
            x, y = other.s - truth.s - 0.1, other.d - truth.d - 0.1 * truth.heading
            xs = np.sort([(x - other.length / 2) / rays.real, (x + other.length / 2) / rays.real], axis=0)
            ys = np.sort([(y - other.width / 2) / rays.imag, (y + other.width / 2) / rays.imag], axis=0)
            near, far = np.maximum(xs[0], ys[0]), np.minimum(xs[1], ys[1])
            ranges = np.where((near > 0) & (near < far), np.minimum(ranges, near), ranges)
        ranges += np.random.default_rng(self._cycle).normal(0, 0.005, 1080)
        limits = {
            "angle_min": angles[0],
            "angle_increment": angles[1] - angles[0],
            "range_min": 0.05,
            "range_max": 25.0,
        }
        return LaserScan(header=ENCODER.header(now, "laser"), ranges=ranges.tolist(), **limits)


class AutowareCar(Model):
    """It ignores every command in manual mode, and leaves its mode when the driver pushes with 2.5 Nm.

    As pacmod_interface does, it works its heading rate out from the steering, and brakes hard in a mode whose last
    command is over a second old. `modes` are those that it has. With `latches`, it reports its mode only on a change.
    """

    AUTONOMOUS, STEER_ONLY, VELOCITY_ONLY, MANUAL, DISENGAGED = 1, 2, 3, 4, 5
    MAP_YAW, MAP_ORIGIN = 2.0, complex(81_000, 49_000)

    def __init__(self, node, world, modes=(AUTONOMOUS, STEER_ONLY, MANUAL), latches=False, overridden=MANUAL):
        super().__init__(node, world)
        self._modes, self._latches, self._overridden = modes, latches, overridden
        self._reported, self._commanded, self.jabs = None, -math.inf, 0
        self._kind = lambda name: message_class(f"autoware_vehicle_msgs/msg/{name}")
        self.mode, self.refuses, self.requests, self.last = self.MANUAL, False, [], {}
        self._cycle, self._ego = 0, world.ego
        for topic, name in (
            ("velocity_status", "Velocity"),
            ("steering_status", "Steering"),
        ):
            self._offer(f"/vehicle/status/{topic}", self._kind(f"{name}Report"))
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latches else DurabilityPolicy.VOLATILE
        self._mode_reports = node.create_publisher(
            self._kind("ControlModeReport"), "/vehicle/status/control_mode", QoSProfile(depth=1, durability=durability)
        )
        self._report_mode()
        self._offer("/localization/kinematic_state", Odometry)
        self._offer("/objects", message_class("autoware_perception_msgs/msg/TrackedObjects"))
        kinds = {
            "gear": "GearCommand",
            "hazard_lights": "HazardLightsCommand",
            "turn_indicators": "TurnIndicatorsCommand",
        }
        kinds = {"control": message_class("autoware_control_msgs/msg/Control")} | {
            k: self._kind(v) for k, v in kinds.items()
        }
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.VOLATILE)
        for name, kind in kinds.items():
            self._listen(f"/control/command/{name}_cmd", kind, partial(self._on_command, name), qos)
        service = message_class("autoware_vehicle_msgs/srv/ControlModeCommand")
        node.create_service(service, "/control/control_mode_request", self._on_request)

    def report(self, now, sensed, truth):
        self.now, self._cycle = now, self._cycle + 1
        if abs(truth.driver_torque) > 2.5 and self.mode in (self.AUTONOMOUS, self.STEER_ONLY):
            self.mode = self._overridden
        if (state := sensed.get("vehicle")) and self._cycle % 5 == 0 and not self.silent:  # 10 Hz
            stamp, send = ENCODER.time(state.stamp), lambda name: self._publishers[f"/vehicle/status/{name}"].publish
            self._report_mode()
            heading_rate = state.speed * math.tan(state.steering_angle) / self._ego.vehicle.wheelbase
            motion = {"longitudinal_velocity": state.speed, "heading_rate": heading_rate}
            send("velocity_status")(self._kind("VelocityReport")(header=ENCODER.header(state.stamp), **motion))
            send("steering_status")(self._kind("SteeringReport")(stamp=stamp, steering_tire_angle=state.steering_angle))
        if self._cycle % 5 == 1:
            self._perceive(now, truth)

    def advance(self, world):
        command = VehicleCommand(self.now)
        if self.mode in (self.AUTONOMOUS, self.STEER_ONLY) and "control" in self.last:
            control, hazards = self.last["control"], self.last["hazard_lights"].command
            assert hazards in (1, 2) and self.last["gear"].command == 2
            command = VehicleCommand(
                self.now,
                SteeringSource.CSF,
                control.lateral.steering_tire_angle,
                torque_limit=20.0,
                controls_speed=self.mode == self.AUTONOMOUS,
                accel=control.longitudinal.acceleration,
                hazards=hazards == 2,
                indicator=Side.NONE if hazards == 2 else Side(self.last["turn_indicators"].command - 1),
            )
        world.advance(command)
        return command

    def _report_mode(self):
        if self.mode != self._reported or not self._latches:
            self._reported = self.mode
            self._mode_reports.publish(self._mode_reports.msg_type(stamp=ENCODER.time(self.now), mode=self.mode))

    def _on_command(self, name, message):
        self.last[name], self._commanded = message, self.now

    def _on_request(self, request, response):
        self.requests.append(request.mode)
        response.success = request.mode in self._modes and not self.refuses
        self.jabs += response.success and request.mode != self.MANUAL and self.now - self._commanded > 1
        self.mode = request.mode if response.success else self.mode
        return response

    def _place(self, pose, s, d, heading):
        point, yaw = self.MAP_ORIGIN + complex(s, d) * np.exp(1j * self.MAP_YAW), self.MAP_YAW + heading
        pose.position.x, pose.position.y = point.real, point.imag
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)

    def _perceive(self, now, truth):
        """In the map's frame, on a straight road."""
        own = Odometry(header=ENCODER.header(now, "map"))
        self._place(own.pose.pose, truth.s, truth.d, truth.heading)
        self._publishers["/localization/kinematic_state"].publish(own)
        objects = self._publishers["/objects"].msg_type(header=ENCODER.header(now, "map"))
        for other in truth.traffic:
            each = message_class("autoware_perception_msgs/msg/TrackedObject")()
            each.object_id.uuid[15] = other.id
            self._place(each.kinematics.pose_with_covariance.pose, other.s, other.d, 0.0)
            each.kinematics.twist_with_covariance.twist.linear.x = float(other.speed)
            each.shape.dimensions.x, each.shape.dimensions.y = float(other.length), float(other.width)
            objects.objects.append(each)
        self._publishers["/objects"].publish(objects)


def j1850(data):
    """By long division, and not as the adapter does it."""
    bits = 8 * len(data)
    rest = (int.from_bytes(data, "big") ^ 0xFF << bits - 8) << 8
    for shift in reversed(range(bits)):
        rest ^= 0x11D << shift if rest >> shift + 8 & 1 else 0
    return rest ^ 0xFF


class CanCar(Model):
    """The shipped DBC on a virtual bus. It keeps to that file's notes on what to do when the commands end."""

    def __init__(self, node, world, channel):
        super().__init__(node, world)
        self._dbc = cantools.database.load_file(resource("config", "vehicles", "lanewarden.dbc"))
        self._bus = can.Bus(channel, "virtual")
        self._counters, self._told, self._told_at = {}, {}, 0.0

    @staticmethod
    def new_channel():
        return str(uuid.uuid4())

    def close(self):
        self._bus.shutdown()

    def report(self, now, sensed, truth):
        self.now = now
        for name, messages in (("vehicle", ["MOTION", "STEERING"]), ("controls", ["DRIVER"]), ("status", ["STATUS"])):
            for message in messages if name in sensed and not self.silent else ():
                self._send(message, lambda key: next((getattr(s, key) for s in sensed.values() if hasattr(s, key)), 1))
        if "objects" in sensed and not self.silent:
            self._send("OBJECT_LIST", lambda _: len(sensed["objects"].objects))
            for each in sensed["objects"].objects:
                self._send("OBJECT", lambda key, each=each: getattr(each, key.removeprefix("object_")))

    def advance(self, world):
        while frame := self._bus.recv(0):
            values = self._dbc.decode_message(frame.arbitration_id, frame.data, decode_choices=False)
            assert values["CHECKSUM"] == j1850(frame.data[:-1])
            assert values["COUNTER"] == (self._counters.get(frame.arbitration_id, -1) + 1) % 16
            self._counters[frame.arbitration_id], self._told_at, self.heard = (
                values["COUNTER"],
                self.now,
                self.heard + 1,
            )
            self._told |= values
        told, command = self._told, VehicleCommand(self.now)
        if self.now - self._told_at < 0.1:
            command = VehicleCommand(
                self.now,
                SteeringSource(told["STEERING_ACTIVE"]),
                *(told["STEERING_ANGLE"], told["TORQUE_LIMIT"], bool(told["CONTROLS_SPEED"]), told["ACCEL"]),
                *(bool(told["HAZARDS"]), Side(told["INDICATOR"]), bool(told["HORN"]), bool(told["EMERGENCY_CALL"])),
                yaw_moment=told["YAW_MOMENT"],
            )
        world.advance(command)
        return command

    def lamp(self, name):
        return bool(self._told[name])

    def _send(self, name, value_of):
        message = self._dbc.get_message_by_name(name)
        count = self._counters[name] = self._counters.get(name, 0) + 1
        fixed = {"COUNTER": count % 16, "CHECKSUM": 0}
        values = {
            s.name: fixed[s.name] if s.name in fixed else float(value_of(s.name.lower())) for s in message.signals
        }
        data = message.encode(values, strict=False)[:-1]
        data += bytes([j1850(data)])
        self._bus.send(can.Message(arbitration_id=message.frame_id, is_extended_id=False, data=data))
