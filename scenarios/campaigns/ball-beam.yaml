# Noisy sensors, a ball of uncertain mass, and a link that goes silent while the ball is moving.
name: Ball and beam through a dropout

plant:
  model: ball-beam
loop: {rate: 100 Hz, duration: 5 s}
sensors:
  position: {noise: 0.2 mm}
  velocity: {noise: 1 mm/s}
  angle: {resolution: 0.05 deg}
  rate: {noise: 0.2 deg/s}
actuators:
  torque: {min: -4 N m, max: 4 N m}
references:
  position:
    step: {at: 0.5 s, to: 15 cm}
controller:
  state_feedback:
    poles: [-4.5+2j, -4.5-2j, -8, -10, -12]
    tracking: integral

faults:
  - {at: 1.6 s, until: 1.7 s, link: both, kind: silence}

sweep:
  random:
    runs: 60
    values:
      plant.parameters.ball_mass: {uniform: [0.8 kg, 1 kg]}
      plant.parameters.beam_inertia: {normal: [0.0676, 0.004]}

require:
  - {name: back within 2 mm by 1 s after the dropout, metric: max_error, from: 2.7 s, max: 2 mm}
  - {metric: peak, signal: angle, max: 10 deg}
