# An unmodified drive that speaks servo.dbc: run this with --board can:can0.
name: DC servo drive over its own CAN messages

plant:
  model: dc-servo
loop: {rate: 20 Hz, duration: 5 s}
sensors: [angle, speed, current]
actuators:
  voltage: {min: -24 V, max: 24 V}
references:
  angle:
    step: {at: 0.5 s, to: 30 deg}

board:
  dbc:
    file: servo.dbc
    references: {angle: Setpoint.Angle}
    sensors: {angle: Feedback.Angle, speed: Feedback.Speed, current: Feedback.Current}
    actuators: {voltage: Drive.Voltage}
    constants: {Setpoint.Enable: 1}
    counters: [Feedback.Counter]

controller:
  state_feedback:
    poles: [-2+1j, -2-1j, -4]

require:
  - {metric: overshoot, max: 10 %}
  - {metric: settling_time, max: 3 s}
  - {metric: steady_state_error, max: 0.2 deg}
