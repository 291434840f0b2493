"""A servo drive with its own timer, on python-can and canmatrix:  drive.py DBC INTERFACE GAINS"""
import json
import math
import sys
import time

import can
import canmatrix.formats

database = canmatrix.formats.loadp_flat(sys.argv[1])
bus = can.interface.Bus(channel=sys.argv[2], interface="socketcan")
gains = json.loads(sys.argv[3])
drive = database.frame_by_name("Drive")
heard = {}
print("ready", flush=True)
due = time.monotonic()
for count in range(10**6):
    due += 0.05
    while message := bus.recv(max(0, due - time.monotonic())):
        frame = database.frame_by_id(canmatrix.ArbitrationId(message.arbitration_id))
        heard[frame.name] = {n: float(s.phys_value) for n, s in frame.decode(message.data).items()}
    volts = 0
    if "Feedback" in heard and heard.get("Setpoint", {}).get("Enable"):
        now = heard["Feedback"]
        state = (
            math.radians(now["Angle"] - heard["Setpoint"]["Angle"]),
            now["Speed"] * math.pi / 30,
            now["Current"] / 1000,
        )
        volts = -sum(gain * value for gain, value in zip(gains, state))
    data = drive.encode({"Voltage": round(1000 * max(-24, min(24, volts))), "Alive": count % 256})
    bus.send(can.Message(arbitration_id=drive.arbitration_id.id, is_extended_id=True, data=data))
