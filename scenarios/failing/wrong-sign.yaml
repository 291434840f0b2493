# This one is meant to fail: the position gain has the wrong sign.
name: Ball and beam with a wrong sign

plant:
  model: ball-beam

loop:
  rate: 100 Hz
  duration: 4 s

actuators:
  torque: {min: -4 N m, max: 4 N m}

references:
  position:
    step: {at: 0.5 s, to: 15 cm}

controller:
  state_feedback:
    gain: [20, -7, 12, 1.5]

require:
  - {metric: settling_time, signal: position, max: 1.8 s}
  - {metric: peak, signal: angle, to: 1 s, max: 5 deg}
  - {metric: slowest_pole, max: -3}
