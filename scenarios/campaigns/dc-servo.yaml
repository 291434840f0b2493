# The controller is designed once, for the nominal motor, and then meets 100 random ones.
name: DC servo across a production batch

plant:
  model: dc-servo
loop: {rate: 100 Hz, duration: 7 s}
sensors:
  angle: {resolution: 0.01 deg}
actuators:
  voltage: {min: -24 V, max: 24 V, dead_zone: 20 mV}
references:
  angle:
    step: {at: 0.2 s, to: 10 deg}
controller:
  state_feedback:
    poles: [-3+2j, -3-2j, -5, -6]
    tracking: integral
    observer: {poles: [-12, -14, -16]}

faults:
  - {at: 1 s, link: to_board, kind: drop, probability: 2 %}
  - {at: 4 s, sensor: angle, kind: spike, value: 1 deg}

sweep:
  random:
    runs: 100
    values:
      plant.parameters.inertia: {uniform: [0.85, 1.2]}
      plant.parameters.resistance: {normal: [2 ohm, 0.15 ohm]}

require:
  - {metric: overshoot, to: 4 s, max: 8 %}
  - {metric: rise_time, max: 1.2 s}
  - {name: shrugs off the spike, metric: max_error, from: 4 s, max: 0.5 deg}
