name: Cart carries its pendulum half a metre
plant:
  model: cart-pendulum
  initial: {angle: 3 deg}
loop: {rate: 100 Hz, duration: 8 s}
actuators:
  force: {min: -40 N, max: 40 N}
references:
  position:
    step: {at: 3 s, to: 0.5 m}
controller:
  state_feedback:
    lqr: {Q: [100, 10, 100, 10], R: 0.5}
require:
  - {metric: settling_time, max: 3.5 s}
  - {metric: undershoot, max: 20 %}
  - {metric: peak, signal: angle, max: 15 deg}
