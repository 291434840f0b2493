# A lead compensator that was designed elsewhere, in discrete time: 40 (z - 0.98) / (z - 0.8).
name: Lead compensator on a transfer function
plant:
  model: transfer-function
  numerator: [4]
  denominator: [1, 2, 0]
loop: {rate: 100 Hz, duration: 3 s}
references:
  y1:
    step: {at: 0.2 s, to: 1}
controller:
  state_space:
    inputs: [y1.error]
    A: [[0.8]]
    B: [[1]]
    C: [[-7.2]]
    D: [[40]]
require:
  - {metric: overshoot, max: 10 %}
  - {metric: settling_time, max: 0.6 s}
