"""Closes the loop with your own simulator over ROS topics, in lockstep with nodes that run on simulated time."""

import sys
import time

import rclpy
from builtin_interfaces.msg import Time
from lanewarden_msgs.msg import DriverControls, LaneLine, Lanes, VehicleCommand, VehicleState
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from toy_car import CYCLE, Car, Log

NODES = ("driver_monitor", "lane_keep", "rmf_planner", "command_gate", "vehicle_adapter")
START_UP, ANSWER = 120.0, 10.0  # s of wall time that it waits at most

rclpy.init()
node = rclpy.create_node("my_simulator")
clock = node.create_publisher(Clock, "/clock", 10)
vehicle = node.create_publisher(VehicleState, "/lanewarden/vehicle", 10)
controls = node.create_publisher(DriverControls, "/lanewarden/controls", 10)
lanes = node.create_publisher(Lanes, "/lanewarden/lanes", 10)
beats, commands = {}, {}
node.create_subscription(Header, "/lanewarden/heartbeat", lambda beat: beats.update({beat.frame_id: beat.stamp}), 50)
node.create_subscription(VehicleCommand, "/lanewarden/actuation", lambda command: commands.update(last=command), 10)


def step(cycle: int, car: Car, patience: float) -> VehicleCommand | None:
    """Sensors first, then the clock. Then wait until every node has run, and the command of this instant is here."""
    now = Time(sec=100 + cycle // 50, nanosec=cycle % 50 * 20_000_000)
    header, (left, right) = Header(stamp=now), (LaneLine(**line) for line in car.lines())
    vehicle.publish(VehicleState(header=header, speed=car.speed, yaw_rate=[car.yaw_rate], steering_angle=[car.angle]))
    controls.publish(DriverControls(header=header, steering_torque=[0.0]))
    lanes.publish(Lanes(header=header, left=[left], right=[right]))
    clock.publish(Clock(clock=now))
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        rclpy.spin_once(node, timeout_sec=0.05)
        if all(beats.get(name) == now for name in NODES) and commands and commands["last"].header.stamp == now:
            return commands["last"]
    return None


car, log, first = Car(), Log(), 0
while step(first, car, patience=1.0) is None:  # DDS loses what is sent before the nodes have found us
    first += 1
    if first > START_UP:
        sys.exit("the nodes do not answer; start them with --use-sim-time and examples/armed.yaml")
for cycle in range(1, 1500):
    if (command := step(first + cycle, car, ANSWER)) is None:
        sys.exit("the nodes have stopped answering")
    log.note(cycle * CYCLE, car, command)
    car.advance(command)
log.conclude(car)
