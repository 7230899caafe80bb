"""Closes the loop with your own simulator, in one Python process."""

from lanewarden.config import load_config
from lanewarden.signals import DriverControls, LaneLine, Lanes, VehicleLink, VehicleState
from lanewarden.stack import Stack
from toy_car import CYCLE, Car, Log

stack, car, log = Stack(load_config("car")), Car(), Log()
for cycle in range(1500):
    now = 100 + cycle * CYCLE
    left, right = (LaneLine(**line) for line in car.lines())  # or give step() a Frame from your camera
    sensed = [
        VehicleState(now, speed=car.speed, yaw_rate=car.yaw_rate, steering_angle=car.angle),
        DriverControls(now, steering_torque=0.0),  # without a torque, the stack does not steer
        VehicleLink(now, armed=True),  # the car obeys, so the stack may learn from it and check it
        Lanes(now, left=left, right=right),
    ]
    command = stack.step(now, sensed).command
    log.note(now - 100, car, command)
    car.advance(command)
log.conclude(car)
