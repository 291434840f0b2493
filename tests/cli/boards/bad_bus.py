"""Joins vcan0 to vcan1, and shuffles, repeats and now and then loses the frames."""
import random
import select
import socket

ends = [socket.socket(socket.PF_CAN, socket.SOCK_RAW, socket.CAN_RAW) for _ in range(2)]
for number, end in enumerate(ends):
    end.bind((f"vcan{number}",))
random.seed(1)
print("ready", flush=True)
while True:
    source = select.select(ends, [], [])[0][0]
    frames = []
    while select.select([source], [], [], 0.003)[0]:
        frames += [source.recv(16)] * random.choices([0, 1, 2], [2, 70, 28])[0]
    random.shuffle(frames)
    for frame in frames:
        ends[1 - ends.index(source)].send(frame)
