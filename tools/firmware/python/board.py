#!/usr/bin/env python3
"""A PID for hilt's mass and spring, on the text protocol:

hilt run scenarios/mass-spring.yaml --protocol text --board 'exec:python3 board.py'
"""
import sys

KP, KI, KD, FILTER, PERIOD = 40.0, 70.0, 10.0, 0.015, 0.01


def main() -> None:
    integral = trail = 0.0
    for line in sys.stdin:
        tick, reference, position = map(float, line.split(","))
        if tick == 0:
            integral, trail = 0.0, position
        speed = (position - trail) / (FILTER + PERIOD)
        trail += speed * PERIOD
        integral += (reference - position) * PERIOD
        force = KP * (reference - position) + KI * integral - KD * speed
        print(f"{tick:.0f},{force:.9g}", flush=True)


if __name__ == "__main__":
    main()
