# The rotor can move the cart only while its mass is off to the side, so it works about 45 degrees.
name: Proof mass damps its cart
plant:
  model: proof-mass
  operating_point: {angle: 45 deg}
  initial: {position: 1 mm}
loop: {rate: 200 Hz, duration: 8 s}
references:
  angle: 45 deg
controller:
  state_feedback:
    poles: [-1+11.4j, -1-11.4j, -3, -4]
require:
  - {metric: peak, signal: position, from: 6 s, max: 0.02 mm}
  - {metric: max_error, max: 30 deg}
