name: Two tanks, given as matrices
plant:
  model: state-space
  A: [[-0.5, 0], [0.5, -0.25]]
  B: [[1], [0]]
  C: [[0, 1]]
  states: [upper, lower]
  inputs: [inflow]
  outputs: [lower]
loop: {rate: 20 Hz, duration: 20 s}
references:
  lower:
    step: {at: 1 s, to: 0.3}
controller:
  state_feedback:
    itae: 1 rad/s
    tracking: integral
    observer: {speed: 4}
require:
  - {metric: overshoot, max: 3 %}
  - {metric: settling_time, max: 9 s}
