format: 1
name: A scenario of format 1
plant:
  model: dc-servo
  parameters: {inertia: 1.1 kg m^2}
  initial: {angle: 1 deg}
  operating_point: {angle: 0}
loop: {rate: 10 Hz, duration: 3 s, clock: lockstep, delay_ticks: 1, max_overruns: 2 %, seed: 7}
board: {baud: 250000, protocol: binary, timeout: 2 s, connect_timeout: 5 s}
sensors:
  angle: {noise: 0.01 deg, bias: 0.1 deg, resolution: 0.005 deg, min: -1, max: 1}
  speed: {}
actuators:
  voltage: {min: -12 V, max: 12 V, rate_limit: 50 V/s, dead_zone: 1 mV, resolution: 2 mV}
references:
  angle:
    - step: {at: 0.2 s, to: 10 deg}
    - sine: {at: 2 s, amplitude: 0.1 deg, frequency: 1 Hz}
disturbances:
  load_torque: {table: [[0, 0], [3 s, 0.01]]}
controller:
  state_feedback:
    poles: [-2+1j, -2-1j, -3, -4]
    tracking: integral
    observer: {order: reduced, poles: [-8]}
faults:
  - {at: 1 s, until: 2 s, link: from_board, kind: drop, probability: 20 %}
  - {at: 1.5 s, parameter: damping, kind: gain, value: 1.2}
sweep:
  grid: {plant.parameters.resistance: [2, 2.4]}
  random: {runs: 1, values: {plant.parameters.inductance: {uniform: [0.9, 1.1]}}}
require:
  - {metric: rise_time, signal: angle, max: 2 s}
  - {name: on target, metric: max_error, from: 2.8 s, to: 3 s, max: 0.63 deg}
  - {metric: damping, min: 0.1}
