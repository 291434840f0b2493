format: 1
x-wave: &wave {at: 0.1, amplitude: 1, frequency: 2 Hz}
plant:
  model: state-space
  A: [0 1; -2 -3]
  B: |
    1.0e+03 *
    0
    0.001
  operating_point: {x1: 1}
loop: {rate: 100, duration: 1, delay_ticks: 1, max_overruns: 2 %, seed: 0x10}
board: {address: "can:can0", can: {fd: true, host_id: 5}, timeout: 20ms}
references:
  x1: [{sine: {<<: *wave, phase: 5 deg}}, {square: *wave}, {table: [[0, 1], [1, 2]]},
       {chirp: {amplitude: 1, from: 1, to: 5, duration: 1, spacing: logarithmic}}]
controller: {state_feedback: {lqr: {Q: 1, R: 1, horizon: 0.1, final: 2}, track: [x1]}}
steering: {to: [1, 0], duration: 1, steps: 3}
probe: {amplitude: 0.1, duration: 2}
require: [{metric: settling_time, band: 5 %, max: 1}, {metric: late_replies, max: 1 %}]
