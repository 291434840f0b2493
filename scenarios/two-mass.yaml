# Two sensors and two actuators, each mass with its own reference.
name: Two masses move apart
plant:
  model: two-mass
loop: {rate: 100 Hz, duration: 6 s}
sensors: [position1, position2]
references:
  position1:
    step: {at: 0.2 s, to: -20 mm}
  position2:
    step: {at: 0.2 s, to: 40 mm}
controller:
  state_feedback:
    poles: [-3+2j, -3-2j, -4+3j, -4-3j, -5, -6]
    tracking: integral
    observer: {order: reduced, poles: [-20, -25]}
require:
  - {metric: settling_time, signal: position1, max: 3 s}
  - {metric: settling_time, signal: position2, max: 3 s}
  - {metric: steady_state_error, signal: position2, max: 0.01 mm}
