"""hilt beside its baselines, taken in turns in one run:  benchmark.py BIN [SECTION...]"""
import contextlib
import json
import pathlib
import shlex
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import signal

BIN = pathlib.Path(sys.argv[1]).resolve()
SERVO = pathlib.Path(__file__).resolve().with_name("servo.yaml")
WORK = tempfile.TemporaryDirectory()
OUT = pathlib.Path(WORK.name, "out")
ROUNDS = 5
RATES = [
    1000,
    2000,
    4000,
    6000,
    8000,
    10000,
    12000,
    14000,
    17000,
    20000,
    24000,
    29000,
    35000,
    42000,
    50000,
    60000,
    72000,
    86000,
    100000,
]


def output(*words: object) -> str:
    return subprocess.run(
        [str(word) for word in words], check=True, capture_output=True, text=True
    ).stdout


def seconds(action: Callable[[], object]) -> float:
    shutil.rmtree(OUT, ignore_errors=True)
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def run_words(rate: float, ticks: int, *flags: str) -> list[object]:
    return [
        BIN / "hilt",
        "run",
        SERVO,
        "--out",
        OUT,
        "--set",
        f"loop.rate={rate}",
        "--set",
        f"loop.duration={ticks / rate}",
        *flags,
    ]


def timing(rate: float, ticks: int, *flags: str) -> dict[str, Any]:
    subprocess.run([str(word) for word in run_words(rate, ticks, *flags)], capture_output=True)
    return dict(json.loads((OUT / "servo/result.json").read_text())["timing"])


def baseline(kind: str, rate: float, ticks: int) -> float:
    return float(output(BIN / "hilt-baseline", kind, rate, ticks))


def medians(*measures: Callable[[], float]) -> list[float]:
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [statistics.median(values) for values in zip(*rounds)]


def row(measure: str, ours: float, against: str = "", theirs: float = 0) -> None:
    comparison = f"{against} | {theirs:,.9g} | {ours / theirs:.3g}" if theirs else f"{against} | |"
    print(f"| {measure} | {ours:,.9g} | {comparison} |", flush=True)


@contextlib.contextmanager
def board(kind: str, rate: float) -> Iterator[str]:
    """The reference board on a pty, a pipe or TCP. Gives its address."""
    words = [str(BIN / "hilt-board"), str(SERVO), "--set", f"loop.rate={rate}"]
    if kind == "pipe":
        yield "exec:" + shlex.join(words)
        return
    with socket.create_server(("127.0.0.1", 0)) as server:
        place = f"{WORK.name}/port" if kind == "pty" else str(server.getsockname()[1])
    with subprocess.Popen([*words, f"--{kind}", place]) as process:
        try:
            yield f"serial:{place}" if kind == "pty" else f"tcp:127.0.0.1:{place}"
        finally:
            process.terminate()


def cyclictest(ticks: int) -> float:
    """Its 99th percentile in microseconds; 0 where it may not have FIFO priority."""
    try:
        text = output("cyclictest", "-q", "-m", "-p80", "-i1000", f"-l{ticks}", "-h100000")
    except subprocess.CalledProcessError:
        return 0
    counts = [int(line.split()[1]) for line in text.splitlines() if line[:1].isdigit()]
    return float(np.searchsorted(np.cumsum(counts), 0.99 * ticks) + 1)


def lateness() -> None:
    with board("pty", 1000) as address:
        ours, fifo, spin = medians(
            lambda: 1e6 * float(timing(1000, 4000, "--board", address)["send_lateness"]["p99"]),
            lambda: cyclictest(4000),
            lambda: 1e6 * baseline("spin", 1000, 4000),
        )
    name = "send lateness at 1 kHz, 99 %, us"
    row(name, ours, "cyclictest" if fifo else "cyclictest: NOT RUN, as it needs root", fifo)
    row(name, ours, "a spin loop", spin)


def lockstep() -> None:
    ticks = 50000
    for kind in "pty", "pipe":
        with board(kind, 1000) as address:
            flags = "--board", address, "--clock", "lockstep"
            ours, bare = medians(
                lambda: ticks / float(timing(1000, ticks, *flags)["wall_time"]),
                lambda: baseline(kind, 0, ticks),
            )
        row(f"lockstep on a {kind}, ticks/s", round(ours), "a blocking ping-pong", round(bare))


def missed_share(rate: int, address: str) -> float:
    found = timing(rate, rate // 2, "--board", address, "--no-trace")
    missed = found["late_replies"] + found["host_overruns"]
    return float(missed / found["ticks"]) if found["ticks"] > rate // 2 else 1.0


def rate() -> None:
    for kind in "pty", "tcp":
        best = [0, 0]
        for hertz in RATES:
            with board(kind, hertz) as address:
                shares = medians(
                    lambda: missed_share(hertz, address), lambda: baseline(kind, hertz, hertz // 2)
                )
            best = [hertz if share < 0.01 else old for share, old in zip(shares, best)]
            if min(shares) > 0.05:
                break
        row(
            f"highest rate with under 1 % missed, {kind}, Hz", best[0], "a paced ping-pong", best[1]
        )


def dlsim_speed(ticks: int) -> float:
    closed = json.loads(output(BIN / "hilt", "analyze", SERVO, "--json"))["closed_loop"]
    system = (*(np.array(closed[name]) for name in "ABCD"), 1e-3)
    references = 0.1 * signal.square(np.arange(ticks) * 2 * np.pi / 4000)
    return ticks / seconds(lambda: signal.dlsim(system, references))


def builtin() -> None:
    bare, traced, scipy = medians(
        lambda: 1e7 / seconds(lambda: output(*run_words(1000, 10**7, "--no-trace"))),
        lambda: 1e6 / seconds(lambda: output(*run_words(1000, 10**6))),
        lambda: dlsim_speed(100000),
    )
    row("builtin, --no-trace, ticks/s", round(bare, -3), "scipy.signal.dlsim", round(scipy, -3))
    row("builtin, full trace, ticks/s", round(traced, -3), "scipy.signal.dlsim", round(scipy, -3))


def megabytes(ticks: int, *flags: str) -> float:
    peak = pathlib.Path(WORK.name, "peak")
    output("/usr/bin/time", "-f", "%M", "-o", peak, *run_words(1000, ticks, *flags))
    return round(int(peak.read_text()) / 1024, 1)


def memory() -> None:
    for clock, ticks in ("lockstep", 100000), ("realtime", 300):
        long, short = medians(
            lambda: megabytes(10 * ticks, "--clock", clock),
            lambda: megabytes(ticks, "--clock", clock),
        )
        row(f"peak memory, {clock}, MB", long, "a run a tenth as long", short)


def campaign() -> None:
    words = run_words(
        100,
        500,
        "--set",
        "sweep.random={runs: 1000, values: " "{plant.parameters.inertia: {uniform: [0.8, 1.2]}}}",
    )
    two, one = medians(
        lambda: seconds(lambda: output(*words, "--jobs", 2)),
        lambda: seconds(lambda: output(*words)),
    )
    row(
        "1,000 runs of 5 s at 100 Hz with reports, two jobs, s",
        round(two, 2),
        "one job",
        round(one, 2),
    )


def analysis() -> None:
    random = np.random.default_rng(1)
    path = pathlib.Path(WORK.name, "large.yaml")
    path.write_text(
        json.dumps(
            {
                "loop": {"rate": 100},
                "plant": {
                    "model": "state-space",
                    "A": (random.normal(size=(50, 50)) - 8 * np.eye(50)).tolist(),
                    "B": random.normal(size=(50, 1)).tolist(),
                },
            }
        )
    )
    (taken,) = medians(lambda: seconds(lambda: output(BIN / "hilt", "analyze", path, "--json")))
    row("analysis of 50 states and 50 outputs, s", round(taken, 3))


def main() -> None:
    print(f"| measure | hilt | baseline | its figure | ratio |\n{'| --- ' * 5}|")
    for section in lateness, lockstep, rate, builtin, memory, campaign, analysis:
        if section.__name__ in sys.argv[2:] or not sys.argv[2:]:
            section()


if __name__ == "__main__":
    with WORK:
        main()
