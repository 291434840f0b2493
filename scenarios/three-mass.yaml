name: One force calms three masses
plant:
  model: three-mass
  initial: {position3: 50 mm}
loop: {rate: 100 Hz, duration: 10 s}
actuators: [force1]
references:
  position3: 0
controller:
  state_feedback:
    lqr: {Q: 200, R: 1}
require:
  - {metric: max_error, from: 8 s, max: 1 mm}
  - {metric: peak, signal: force1, max: 5 N}
