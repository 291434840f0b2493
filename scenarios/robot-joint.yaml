# A geared motor. Its current settles in half a millisecond, and hilt still steps it exactly.
name: Robot joint follows a ramp

plant:
  model: dc-servo
  parameters:
    inductance: 0.6 mH
    resistance: 1.4 ohm
    back_emf: 0.4968
    torque_constant: 0.4943
    inertia: 9.536e-4
    damping: 8.416e-4
    gear_ratio: 200
    load_inertia: 0.113
    load_damping: 3.237

loop: {rate: 200 Hz, duration: 3 s}
sensors: [angle]
actuators:
  voltage: {min: -48 V, max: 48 V}

references:
  angle:
    ramp: {at: 0.2 s, to: 20 deg, duration: 1.5 s}

controller:
  pid: {kp: 3000, ki: 20000}

require:
  - {metric: max_error, signal: angle, max: 0.5 deg}
  - {metric: steady_state_error, signal: angle, max: 0.001 deg}
