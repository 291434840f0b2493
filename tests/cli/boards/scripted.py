"""A board on standard input and output that does what its one JSON argument says.

protocol   text (the default) or binary
law        [A, B, C, D] from the sensors, run in float32; without it, the tests' usual PID
references how many come before the sensors
delay, quantum, clamp, relay, start_up   what happens to the commands
at, does   a tick, and a mishap in it
boot, banner, name, signals, version, buffer, loses, mangles, slow, once   see below
"""
import json
import os
import struct
import sys
import time

import wire

settings = json.loads(sys.argv[1])
references = settings.get("references", 1)


def pid():
    integral, trail, force = 0.0, None, None
    while True:
        reference, position = yield force
        speed = (position - (position if trail is None else trail)) / 0.03
        trail = position - speed * 0.02
        integral += 0.01 * (reference - position)
        force = [30 * (reference - position) + 60 * integral - 8 * speed]


def linear():
    import numpy as np

    a, b, c, d = (np.array(matrix, np.float32) for matrix in settings["law"])
    a, b = a.reshape(len(a), len(a)), b.reshape(len(a), d.shape[1])
    state, commands = np.zeros(len(a), np.float32), None
    while True:
        sensors = np.array((yield commands)[references:], np.float32)
        commands = (c @ state + d @ sensors).tolist()
        state = a @ state + b @ sensors


def shaped(command):
    if "relay" in settings:
        return settings["relay"] * (1 if command > 0 else -1)
    if "quantum" in settings:
        command = round(command / settings["quantum"]) * settings["quantum"]
    limit = settings.get("clamp", float("inf"))
    return min(max(command, -limit), limit)


class Controller:
    def __init__(self):
        self.law = linear() if "law" in settings else pid()
        next(self.law)
        self.queue = []

    def step(self, tick, inputs):
        time.sleep(settings["slow"]) if "slow" in settings else None
        drift = settings.get("start_up", 0) * 0.99**tick
        self.queue.append([shaped(command + drift) for command in self.law.send(inputs)])
        ready = len(self.queue) > settings.get("delay", 0)
        commands = self.queue.pop(0) if ready else [0.0] * len(self.queue[0])
        return mishap(commands) if tick == settings.get("at") else commands


def mishap(commands):
    does = settings["does"]
    if does == "exit":
        sys.exit("giving up")
    if does == "hang":
        time.sleep(1000)
    while does == "flood":
        os.write(1, b"noise " * 1000 + b"\n")
    while does == "echo":
        os.write(1, b"1,0\n" * 1000)
    if does == "print":
        os.write(1, settings["text"].encode("latin-1"))
    return [float("nan")] if does == "nan" else commands


def serve_text():
    has_run = False
    for line in sys.stdin.buffer:
        try:
            tick, *inputs = map(float, line.split(b","))
        except ValueError:
            continue
        if tick == 0 and has_run and settings.get("once"):
            continue
        has_run = tick > 0
        if tick == 0:
            controller = Controller()
        commands = " , ".join(f"{value:.9g}" for value in controller.step(tick, inputs))
        os.write(1, f"{tick:.0f}, {commands}\r\n".encode())


def messages():
    pending = b""
    while chunk := os.read(0, 4096):
        if settings.get("mangles"):
            chunk = chunk.replace(b"\r", b"\n")
        *whole, pending = (pending + chunk).split(b"\0")
        yield from filter(None, map(wire.unframe, whole))


def serve_binary():
    session = None
    for count, (kind, tick, payload) in enumerate(messages()):
        if kind == wire.HELLO:
            if session != tick:
                session, controller, last = tick, Controller(), None
            os.write(
                1,
                wire.frame(
                    wire.WELCOME,
                    tick,
                    wire.welcome(
                        settings.get("counts", (1, 1, 1)),
                        settings.get("name", "script").encode("latin-1"),
                        settings.get("signals", "").encode(),
                        settings.get("buffer", 0),
                        settings.get("version", 1),
                    ),
                ),
            )
        elif kind == wire.PING:
            time.sleep(settings.get("slow_link", 0))
            os.write(1, wire.frame(wire.PONG, tick))
        elif kind == wire.STOP:
            print("stopped", file=sys.stderr, flush=True)
        elif settings.get("does") == "restart" and tick >= settings["at"]:
            os.write(1, b"booting\r\n" + wire.frame(wire.NO_SESSION, tick))
        elif kind == wire.SAMPLE:
            if tick != last:
                inputs = struct.unpack(f"<{len(payload) // 4}f", payload)
                last, answer = tick, wire.floats(controller.step(tick, inputs))
            reply = bytearray(wire.frame(wire.COMMAND, tick, answer))
            if "loses" in settings and count % settings["loses"] == 0:
                reply[-3] = reply[-3] % 255 + 1
            os.write(1, reply)


if "boot" in settings:
    # Like a bootloader, it swallows what comes meanwhile.
    os.write(1, b"\xff\xfe\x00\x80garbage\r\n")
    time.sleep(settings["boot"])
    os.read(0, 65536)
os.write(1, settings.get("banner", "").encode("latin-1"))
serve_binary() if settings.get("protocol") == "binary" else serve_text()
