# hilt finds the torque that holds the pendulum level, and the controller feeds it forward.
name: Pendulum is held level
plant:
  model: pendulum
  operating_point: {angle: 90 deg}
  initial: {angle: 70 deg}
loop: {rate: 100 Hz, duration: 5 s}
references:
  angle: 90 deg
controller:
  state_feedback:
    specification: {overshoot: 5 %, settling_time: 2 s}
require:
  - {metric: overshoot, max: 8 %}
  - {metric: settling_time, max: 2.5 s}
  - {metric: final, signal: torque, min: 2.99, max: 3.01}
