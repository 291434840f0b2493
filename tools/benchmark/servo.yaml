name: The benchmark's servo
plant: {model: dc-servo}
loop: {rate: 1 kHz, duration: 1 s, max_overruns: 100 %}
references:
  angle:
    square: {amplitude: 0.1, period: 4 s}
controller:
  state_feedback:
    poles: [-4, -12, -13]
require:
  - {metric: rms_error, max: 1}
  - {metric: peak, signal: voltage, max: 1000}
