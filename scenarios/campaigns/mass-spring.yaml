# One PID, on every combination of mass, stiffness and delay, with a load added in mid-run.
name: Mass and spring across its tolerances

plant:
  model: mass-spring
loop: {rate: 100 Hz, duration: 6 s}
sensors:
  position: {resolution: 0.02 mm}
actuators:
  force: {min: -10 N, max: 10 N, rate_limit: 500 N/s}
references:
  position:
    step: {at: 0.2 s, to: 50 mm}
controller:
  pid: {kp: 40, ki: 70, kd: 10, filter: 15 ms}

faults:
  - {at: 3 s, parameter: stiffness, kind: offset, value: 2 N/m}

sweep:
  grid:
    plant.parameters.mass: [0.7 kg, 0.85 kg, 1 kg, 1.15 kg, 1.3 kg]
    plant.parameters.stiffness: [8, 10, 12]
    loop.delay_ticks: [0, 1, 2]

require:
  - {metric: overshoot, to: 3 s, max: 25 %}
  - {metric: settling_time, to: 3 s, max: 2.2 s}
  - {name: recovers from the stiffer spring, metric: max_error, from: 5 s, max: 0.3 mm}
