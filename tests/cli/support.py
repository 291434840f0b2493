"""Runs hilt as a user would, and reads what it leaves."""
import contextlib
import copy
import json
import os
import pathlib
import shlex
import subprocess
import sys
import time

import numpy as np
import yaml

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("HILT_BUILD", ROOT / "build"))
HILT = BUILD / "bin" / "hilt"
BOARD = BUILD / "bin" / "hilt-board"
SCENARIOS = ROOT / "scenarios"
SANITIZED = bool(os.environ.get("HILT_SANITIZE"))
MAIN_PLANTS = ["mass-spring", "dc-servo", "ball-beam"]

SPRING = {
    "plant": {"model": "mass-spring"},
    "loop": {"rate": 100, "duration": 2},
    "sensors": ["position"],
    "references": {"position": {"step": {"at": 0.1, "to": 0.1}}},
    "controller": {"pid": {"kp": 30, "ki": 60, "kd": 8, "filter": 0.02}},
    "require": [{"metric": "overshoot", "max": 15}],
}


def changed(scenario, **sections):
    """A copy with these sections replaced; those of `loop` are merged, and None removes one."""
    result = copy.deepcopy(scenario)
    for key, value in sections.items():
        result[key] = {**result.get("loop", {}), **value} if key == "loop" else value
    return {key: value for key, value in result.items() if value is not None}


def example(name):
    return yaml.safe_load((SCENARIOS / f"{name}.yaml").read_text())


def command(*words):
    return " ".join(shlex.quote(str(word)) for word in words)


def scripted(**settings):
    """The command of a board that shares no code with hilt; see boards/scripted.py."""
    script = ROOT / "tests/cli/boards/scripted.py"
    return command(sys.executable, "-B", script, json.dumps(settings))


def roots(items):
    return np.array([complex(item["re"], item["im"]) for item in items])


def assert_roots(items, expected, rtol=1e-6, atol=1e-9):
    left = list(roots(items))
    assert len(left) == len(expected), (left, expected)
    for root in expected:
        nearest = min(left, key=lambda other: abs(other - root))
        assert abs(nearest - root) <= atol + rtol * abs(root), (roots(items), expected)
        left.remove(nearest)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)


@contextlib.contextmanager
def background(*words, until=lambda: True, **options):
    process = subprocess.Popen([str(word) for word in words], **options)
    try:
        wait_for(lambda: until() or process.poll() is not None, 180)
        yield process
    finally:
        process.terminate()
        process.communicate()


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def read_csv(path):
    with open(path) as file:
        names = file.readline().strip().split(",")
        return dict(zip(names, np.loadtxt(file, delimiter=",", ndmin=2).T))


class Run:
    def __init__(self, done, out):
        self.code, self.out = done.returncode, out
        self.stdout, self.text = done.stdout, done.stdout + done.stderr

    def expect(self, code, *phrases):
        assert self.code == code, self.text
        for phrase in phrases:
            assert phrase in self.text, self.text
        return self

    @property
    def summary(self):
        return strict_json((self.out / "summary.json").read_text())

    @property
    def folder(self):
        return self.out / self.summary["runs"][0]["directory"]

    @property
    def results(self):
        return [
            strict_json((self.out / run["directory"] / "result.json").read_text())
            for run in self.summary["runs"]
        ]

    @property
    def result(self):
        return self.results[0]

    @property
    def trace(self):
        return read_csv(self.folder / "trace.csv")

    @property
    def signals(self):
        """The trace's text, without the timing columns."""
        lines = (self.folder / "trace.csv").read_text().splitlines()
        return [line.rsplit(",", 3)[0] for line in lines]


class Rig:
    """A folder to work in. A scenario is a dict, YAML text, or a path."""

    def __init__(self, folder):
        self.folder = folder
        self.count = 0

    def execute(self, words, **options):
        return subprocess.run(
            words, cwd=self.folder, capture_output=True, text=True, timeout=300, **options
        )

    def fresh(self, suffix=""):
        self.count += 1
        return self.folder / f"case{self.count}{suffix}"

    def file(self, scenario):
        if isinstance(scenario, pathlib.Path):
            return scenario
        path = self.fresh(".yaml")
        text = scenario if isinstance(scenario, str) else yaml.safe_dump(scenario, sort_keys=False)
        path.write_text(text)
        return path

    def hilt(self, *words, out=None, **options):
        words = [HILT, *words, *(["--out", out] if out else [])]
        return Run(self.execute([str(word) for word in words], **options), out)

    def run(self, scenario, *flags, **options):
        return self.hilt("run", self.file(scenario), *flags, out=self.fresh(), **options)

    def on_script(self, scenario, *flags, clock="lockstep", **settings):
        return self.run(
            scenario,
            "--board",
            "exec:" + scripted(**settings),
            "--clock",
            clock,
            "--protocol",
            settings.get("protocol", "text"),
            *flags,
        )

    def json(self, subcommand, scenario, *flags):
        done = self.hilt(subcommand, self.file(scenario), "--json", *flags).expect(0)
        return strict_json(done.stdout)

    @contextlib.contextmanager
    def started(self, scenario, *flags, rows=10):
        """A run in the background, once its trace has this many rows. Gives a way to end it."""
        path, out = self.file(scenario), self.fresh()
        trace = out / path.stem / "trace.csv"

        def under_way():
            return rows is None or trace.exists() and trace.read_text().count("\n") > rows

        with background(
            HILT,
            "run",
            path,
            "--out",
            out,
            *flags,
            text=True,
            until=under_way,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as p:

            def finish():
                stdout, stderr = p.communicate(timeout=60)
                return Run(subprocess.CompletedProcess([], p.returncode, stdout, stderr), out)

            p.finish, p.trace = finish, trace
            yield p

    @contextlib.contextmanager
    def pty_board(self, scenario, *flags):
        link = self.fresh(".tty")
        with background(BOARD, self.file(scenario), "--pty", link, *flags, until=link.exists) as p:
            p.address, p.link = f"serial:{link}", link
            yield p


def assert_close_traces(actual, expected, share):
    """Every signal agrees to this share of its own peak."""
    for name, values in expected.items():
        if not name.startswith("timing."):
            assert np.max(abs(actual[name] - values)) <= share * np.max(abs(values)), name
