name: Mass and spring under PID

plant:
  model: mass-spring

loop:
  rate: 100 Hz
  duration: 4 s

sensors: [position]
actuators:
  force: {min: -10 N, max: 10 N}

references:
  position:
    step: {at: 0.2 s, to: 50 mm}

controller:
  pid: {signal: position, kp: 40, ki: 70, kd: 10, filter: 15 ms}

require:
  - {metric: overshoot, signal: position, max: 15 %}
  - {metric: rise_time, signal: position, max: 0.4 s}
  - {metric: settling_time, signal: position, max: 2 s}
  - {metric: steady_state_error, signal: position, max: 0.1 mm}
