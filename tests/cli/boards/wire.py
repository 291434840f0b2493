"""The binary protocol's frames, written from docs/protocol.md alone."""
import struct
import zlib

HELLO, SAMPLE, PING, STOP, WELCOME, COMMAND, PONG, NO_SESSION = 1, 2, 3, 4, 9, 10, 11, 12
CONTROL_BYTES = bytes.fromhex("0A0D111303")


def frame(kind, tick, payload=b""):
    body = struct.pack("<BH", kind, tick) + payload
    body += struct.pack("<I", zlib.crc32(body))
    return b"\0" + b"".join(bytes([len(part) + 1]) + part for part in body.split(b"\0")) + b"\0"


def unframe(stuffed):
    """(kind, tick, payload) from the bytes between two zeros, or None."""
    parts = []
    while stuffed:
        parts.append(stuffed[1 : stuffed[0]])
        stuffed = stuffed[stuffed[0] :]
    body = b"\0".join(parts)
    if len(body) < 7 or struct.pack("<I", zlib.crc32(body[:-4])) != body[-4:]:
        return None
    return (*struct.unpack("<BH", body[:3]), body[3:-4])


def floats(values):
    return struct.pack(f"<{len(values)}f", *values)


def welcome(counts, name=b"", signals=b"", buffer=0, version=1):
    return struct.pack("<4BH", version, *counts, buffer) + CONTROL_BYTES + name + b"\0" + signals
