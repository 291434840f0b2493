"""Plays the board's side of a recorded exchange, and exits unless the host plays its own."""
import os
import sys

import wire

frames = [
    wire.unframe(bytes.fromhex(line[1:]).strip(b"\0"))
    for line in open(sys.argv[1])
    if line[0] in "<>"
]
replies = {
    (kind, tick if kind == wire.SAMPLE else None, payload): reply
    for (kind, tick, payload), reply in zip(frames[::2], frames[1::2])
}
pending = b""
while chunk := os.read(0, 4096):
    *whole, pending = (pending + chunk).split(b"\0")
    for kind, tick, payload in filter(None, map(wire.unframe, whole)):
        if kind in (wire.HELLO, wire.SAMPLE):
            reply = replies[kind, tick if kind == wire.SAMPLE else None, payload]
            os.write(1, wire.frame(reply[0], tick, reply[2]))
