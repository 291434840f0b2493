name: Torsion shaft under LQR
plant:
  model: torsion-shaft
loop: {rate: 200 Hz, duration: 3 s}
references:
  angle:
    step: {at: 0.2 s, to: 5 deg}
controller:
  state_feedback:
    lqr: {Q: [4000, 100], R: 1}
require:
  - {metric: overshoot, max: 3 %}
  - {metric: settling_time, max: 0.8 s}
