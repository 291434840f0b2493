# State feedback balances the ball and moves it along the beam. The loop requirements at the end
# make hilt measure the closed loop from the board itself.
name: Ball and beam moves the ball 15 cm

plant:
  model: ball-beam

loop:
  rate: 100 Hz
  duration: 4 s

sensors: [position, velocity, angle, rate]
actuators:
  torque: {min: -4 N m, max: 4 N m}

references:
  position:
    step: {at: 0.5 s, to: 15 cm}

controller:
  state_feedback:
    poles: [-3.5+2.5j, -3.5-2.5j, -7, -10]

require:
  - {metric: overshoot, signal: position, max: 5 %}
  - {metric: settling_time, signal: position, max: 1.8 s}
  - {metric: steady_state_error, signal: position, max: 0.5 mm}
  - {name: the beam tilts gently, metric: peak, signal: angle, max: 10 deg}
  - {metric: slowest_pole, max: -3}
  - {metric: damping, min: 0.7}
  - {metric: phase_margin, min: 45 deg}
