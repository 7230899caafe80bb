# UN R79 2.3.4.2 (b): braking with ice under the right wheels.
name: Braking on split grip
duration: 12
road: {lanes: 2}
ego: {lane: 1, speed_kmh: 100}
driver:
  - {at: 4, pedal: {brake: 0.5, duration: 4}, speed_kmh: 50}
disturbances:
  - {at: 3, grip: {right: 0.2}}
