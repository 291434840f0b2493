# Only the angle is sensed. An observer supplies the rest, and integral action removes the load.
name: DC servo holds its angle against a load

plant:
  model: dc-servo

loop:
  rate: 100 Hz
  duration: 6 s

sensors: [angle]
actuators:
  voltage: {min: -24 V, max: 24 V}

references:
  angle:
    step: {at: 0.2 s, to: 10 deg}
disturbances:
  load_torque:
    step: {at: 3 s, to: 0.2 N m}

controller:
  state_feedback:
    poles: [-3+2j, -3-2j, -5, -6]
    tracking: integral
    observer: {poles: [-12, -14, -16]}

require:
  - {metric: overshoot, signal: angle, to: 3 s, max: 5 %}
  - {metric: settling_time, signal: angle, to: 3 s, max: 2 s}
  - {name: the load moves it little, metric: max_error, signal: angle, from: 3 s, max: 1 deg}
  - {metric: steady_state_error, signal: angle, max: 0.01 deg}
