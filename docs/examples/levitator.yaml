name: The magnet lifts its ball a millimetre
plant:
  library: levitator.so
  operating_point: {gap: 15 mm}
loop: {rate: 1 kHz, duration: 0.5 s}
actuators:
  current: {min: 0 A, max: 3 A}
references:
  gap:
    step: {at: 0.1 s, from: 15 mm, to: 14 mm}
controller:
  state_feedback:
    poles: [-50, -60, -70]
    tracking: integral
require:
  - {metric: settling_time, max: 0.2 s}
