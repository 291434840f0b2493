name: Unstable airframe rides out a gust
plant:
  model: aero-attitude
loop: {rate: 100 Hz, duration: 8 s}
sensors: [angle, rate]
references:
  angle: 0
disturbances:
  demand:
    pulse: {at: 0.5 s, duration: 0.5 s, amplitude: 0.2}
controller:
  state_feedback:
    poles: [-2+2j, -2-2j, -7+7j, -7-7j]
    observer: {speed: 3}
require:
  - {metric: max_error, max: 3 deg}
  - {metric: max_error, from: 5 s, max: 0.01 deg}
