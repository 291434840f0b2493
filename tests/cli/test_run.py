"""The tick's values, against SciPy; and what `hilt run` says and leaves."""
import os
import pty
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy as np
import oracle
import pytest
from support import (
    BOARD,
    HILT,
    SANITIZED,
    SCENARIOS,
    SPRING,
    assert_roots,
    changed,
    command,
    example,
    read_csv,
    wait_for,
)

ENDLESS = changed(SPRING, loop={"duration": 600, "clock": "realtime", "max_overruns": "100 %"})


def columns(trace, *names):
    return np.array([trace[name] for name in names]).T


@pytest.mark.parametrize("path", sorted(SCENARIOS.rglob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_gives_its_verdict(rig, path):
    rig.run(path).expect(1 if path.parent.name == "failing" else 0)


def test_every_plant_has_an_example(rig):
    listed = re.findall(r"^([a-z-]+)  ", rig.hilt("plants").expect(0).text, re.M)
    assert len(listed) == 12
    for name in listed:
        assert example(name)["plant"]["model"] == name
        rig.hilt("plants", name).expect(0, name)


@pytest.mark.parametrize("delay", [0, 3])
def test_the_trace_is_the_sampled_loop(rig, delay):
    done = rig.run(changed(SPRING, loop={"delay_ticks": delay}, require=None)).expect(0)
    a, b = oracle.sampled(oracle.SPRING, 0.01)
    x, integral, speed, last, rows, asked = np.zeros(2), 0, 0, 0, [], [0] * delay
    for tick in range(201):
        error = 0.1 * (tick >= 10) - x[0]
        integral += 0.01 * error
        speed, last = (0.02 * speed + x[0] - last) / 0.03, x[0]
        asked.append(30 * error + 60 * integral - 8 * speed)
        rows.append([tick / 100, *x, error, asked[-1], asked[tick]])
        x = a @ x + b[:, 0] * asked[tick]
    names = "time", "position", "velocity", "position.error", "force.command", "force"
    np.testing.assert_allclose(columns(done.trace, *names), rows, atol=1e-5)
    loop = oracle.Loop(oracle.SPRING, [[1, 0]], oracle.pid_law(30, 60, 8, 0.02, 0.01), 0.01, delay)
    assert_roots(done.result["eigenvalues"]["designed"], loop.eigenvalues())
    assert done.result["eigenvalues"]["measured"] is None
    assert done.result["verdict"] == "unchecked"


@pytest.mark.parametrize("rate", [1, 100, 10000])
def test_the_stiff_joint_is_exact_at_any_rate(rig, rate):
    scenario = changed(
        example("robot-joint"),
        loop={"rate": rate, "duration": 20 / rate},
        controller="none",
        disturbances={"voltage": 12},
        require=None,
    )
    states = columns(rig.run(scenario).expect(0).trace, "angle", "speed", "current")
    exact = [oracle.sampled(oracle.robot_joint(), tick / rate)[1][:, 0] * 12 for tick in range(21)]
    np.testing.assert_allclose(states, exact, rtol=1e-8)


@pytest.mark.parametrize(
    "name, rate, drive",
    [
        ("ball-beam", 100, "torque"),
        ("cart-pendulum", 100, "force"),
        ("proof-mass", 200, "torque"),
        ("pendulum", 2, "torque"),
    ],
)
def test_nonlinear_plants_follow_a_tight_adaptive_solution(rig, name, rate, drive):
    scenario = changed(
        example(name), loop={"rate": rate, "duration": 5 if rate == 2 else 1}, require=None
    )
    trace = rig.run(scenario).expect(0).trace
    states = columns(trace, *[n for n in ("position", "velocity", "angle", "rate") if n in trace])
    equations = getattr(oracle, name.replace("-", "_"))
    np.testing.assert_allclose(
        states, oracle.followed(equations, states[0], trace[drive], 1 / rate), rtol=0, atol=1e-7
    )


def test_a_sensor_sees_the_feedthrough_of_the_tick_before(rig):
    trace = (
        rig.run(
            """
        plant: {model: state-space, A: [[-1]], B: [[0]], C: [[1]], D: [[2]]}
        loop: {rate: 10, duration: 0.4}
        disturbances: {u1: {step: {at: 0.2, to: 1}}}
        controller: none"""
        )
        .expect(0)
        .trace
    )
    assert list(trace["y1"]) == [0, 0, 2, 2, 2]
    assert list(trace["y1.sent"]) == [0, 0, 0, 2, 2]


def test_anti_windup_lessens_the_overshoot_of_a_saturated_loop(rig):
    scenario = changed(SPRING, actuators={"force": {"min": -1.2, "max": 1.2}}, loop={"duration": 5})
    guarded, naive = rig.run(scenario), rig.on_script(scenario)
    assert np.max(naive.trace["force.command"]) > np.max(naive.trace["force"]) == 1.2
    assert np.max(guarded.trace["position"]) < np.max(naive.trace["position"]) - 0.01


def test_a_wrong_sign_drops_the_ball(rig):
    done = rig.run(SCENARIOS / "failing/wrong-sign.yaml").expect(1, "the ball left the beam at 1.3")
    assert 0.45 < abs(done.trace["position"][-1]) <= 0.5
    assert [r["verdict"] for r in done.result["requirements"]] == ["fail", "fail", "fail"]


def test_divergence_is_a_failure(rig):
    scenario = changed(SPRING, controller={"pid": {"kp": -1000}}, require=None)
    rig.run(scenario).expect(1, "the plant diverged")


@pytest.mark.parametrize(
    "words, phrase",
    [
        ((), "usage"),
        (("rn",), "did you mean 'run'?"),
        (("run",), "usage"),
        (("run", "nothing.yaml"), "cannot read nothing.yaml"),
        (("run", "FILE", "--bord", "x"), "did you mean '--board'?"),
        (("run", "FILE", "--board"), "needs a value"),
        (("run", "FILE", "--board", "COM3"), "not a board's address"),
        (("run", "FILE", "--clock", "fast"), "lockstep, realtime"),
        (("run", "FILE", "--set", "loop.rat=1"), "did you mean 'rate'?"),
        (("run", "FILE", "--set", "loop.rate"), "KEY=VALUE"),
        (("run", "FILE", "--shard", "0/2"), "I from 1"),
        (("run", "FILE", "--jobs", "0"), "from 1"),
        (("run", "FILE", "--case", "2"), "no --case 2"),
        (("plants", "ball"), "no plant"),
        (("ping",), "--board"),
        (("analyze", "FILE", "FILE"), "too many"),
    ],
)
def test_bad_usage_runs_nothing(rig, words, phrase):
    rig.hilt(*[rig.file(SPRING) if word == "FILE" else word for word in words]).expect(2, phrase)
    assert not (rig.folder / "hilt-results").exists()


@pytest.mark.parametrize(
    "changes, flags, verdict, element",
    [
        ({}, (), "pass", None),
        ({"require": None}, (), "unchecked", "skipped"),
        ({}, ("--set", "require.0.max=1"), "fail", "failure"),
        ({}, ("--board", "/dev/null"), "error", "error"),
        (
            {"require": [{"metric": "peak", "signal": "force", "to": 0.05, "max": 1}]},
            ("--set", "controller.pid.kp=-1000"),
            "fail",
            "failure",
        ),
    ],
)
def test_every_report_carries_the_verdict(rig, changes, flags, verdict, element):
    done = rig.run(changed(SPRING, **changes), *flags)
    assert done.summary["verdict"] == done.result["verdict"] == verdict
    assert verdict.upper() in done.text
    junit = ElementTree.parse(done.out / "junit.xml").getroot()
    marks = {child.tag for case in junit.iter("testcase") for child in case} - {"system-out"}
    assert marks == ({element} if element else set())
    assert int(junit.get("failures")) == len(list(junit.iter("failure")))
    assert f"<title>{verdict}:" in (done.folder / "report.html").read_text()


def test_people_see_the_unit_of_the_limit_and_programs_see_si(rig):
    done = rig.run(
        changed(SPRING, require=[{"metric": "peak", "signal": "position", "max": "10 cm"}])
    )
    done.expect(1, "peak of position: 11.14 cm, but must be at most 10 cm")
    assert done.result["requirements"][0]["value"] == pytest.approx(0.11137, abs=1e-5)
    assert "11.14 cm" in (done.out / "junit.xml").read_text()


def test_a_result_says_how_to_repeat_it(rig):
    scenario = changed(SPRING, sensors={"position": {"noise": 1e-3}})
    done = rig.run(scenario, "--seed", "7", "--set", "name=it's $here")
    assert done.signals != rig.run(scenario).signals
    again = done.result["command"].replace("hilt", str(HILT), 1)
    rig.execute(["sh", "-c", again])
    assert (rig.folder / "hilt-results" / done.folder.name / "trace.csv").read_bytes() == (
        done.folder / "trace.csv"
    ).read_bytes()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("rate", [100, 0.01])
def test_an_interrupt_keeps_the_trace_and_the_reports(rig, how, rate):
    """At 0.01 Hz the next tick is 100 s away, and `finish` would give up before it."""
    scenario = changed(ENDLESS, loop={"rate": rate}, require=None)
    with rig.started(
        scenario, "--board", "exec:" + command(BOARD, rig.file(scenario)), rows=1
    ) as p:
        p.send_signal(how)
        done = p.finish().expect(3, "interrupted")
    assert len(done.trace["time"]) == done.result["timing"]["ticks"] > 0
    assert (done.folder / "report.html").exists() and (done.out / "junit.xml").exists()


def test_after_sigkill_the_trace_is_readable_and_nothing_is_left(rig):
    path = rig.file(ENDLESS)
    with rig.started(ENDLESS, "--board", "exec:" + command(BOARD, path), rows=50) as process:
        process.kill()
    assert len(read_csv(process.trace)["time"]) >= 50
    assert os.listdir(process.trace.parent) == ["trace.csv"]
    wait_for(lambda: subprocess.run(["pgrep", "-f", str(path)]).returncode == 1)


@pytest.mark.parametrize("kilobytes", [1, 64])
def test_a_full_disk_is_an_error_and_leaves_no_torn_file(rig, kilobytes):
    out = rig.fresh()
    run = command(HILT, "run", rig.file(changed(SPRING, loop={"duration": 50})), "--out", out)
    done = rig.execute(["bash", "-c", f"ulimit -f {kilobytes}; {run}"])
    assert done.returncode == 3 and "free some space" in done.stdout
    for path in filter(os.path.isfile, out.rglob("*")):
        text = path.read_text()
        assert path.suffix != ".part" and text[-1:] in "\n" and '"verdict": "pass"' not in text


def test_an_unwritable_folder(rig):
    (rig.folder / "file").touch()
    rig.hilt("run", rig.file(SPRING), out=rig.folder / "file/out").expect(3, "another with --out")


def test_a_closed_pipe_loses_no_results(rig):
    reader, writer = os.pipe()
    os.close(reader)
    for subcommand, code in ("run", 0), ("analyze", 3):
        done = subprocess.run(
            [HILT, subcommand, rig.file(SPRING)],
            cwd=rig.folder,
            stdout=writer,
            stderr=subprocess.PIPE,
            text=True,
        )
        assert done.returncode == code and "cannot write to standard output" in done.stderr
    assert (rig.folder / "hilt-results/summary.json").exists()


def test_a_stalled_disk_ends_a_real_time_run_with_an_error(rig):
    """strace holds up the trace's first write; the ticks must fill their queue and say so."""
    scenario = rig.file(changed(ENDLESS, loop={"rate": 1e6, "duration": 100}, require=None))
    trace = rig.folder / "out" / scenario.stem / "trace.csv"
    done = rig.execute(
        [
            "strace",
            "-f",
            "--seccomp-bpf",
            "-o",
            "/dev/null",
            "-P",
            trace,
            "-e",
            "trace=write",
            "-e",
            "inject=write:delay_enter=4s:when=1",
            HILT,
            "run",
            scenario,
            "--out",
            "out",
            "--wait",
            "spin",
        ],
        env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"},
    )
    assert done.returncode == 3 and "the disk could not keep up" in done.stdout, done
    np.testing.assert_allclose(np.diff(read_csv(trace)["time"]), 1e-6, rtol=1e-3)


def test_progress_shows_only_on_a_terminal(rig):
    path = rig.file(changed(ENDLESS, loop={"duration": 2}))
    ours, theirs = pty.openpty()
    subprocess.run([HILT, "run", path], cwd=rig.folder, stdout=theirs, stderr=theirs, check=True)
    assert b"running: " in os.read(ours, 65536)
    assert "\033" not in rig.run(path).text


@pytest.mark.parametrize("wait", ["sleep", "spin"])
def test_the_way_of_waiting_and_the_percentiles_are_reported(rig, wait):
    timing = rig.run(changed(ENDLESS, loop={"duration": 0.5}), "--wait", wait).result["timing"]
    assert timing["waiting"] == wait
    for name in "send_lateness", "round_trip", "plant_step":
        assert 0 <= timing[name]["p50"] <= timing[name]["p99"] <= timing[name]["max"]


def test_a_slow_loop_does_not_spin_by_default(rig):
    done = rig.run(changed(ENDLESS, loop={"duration": 0.3}, require=None))
    assert done.result["timing"]["waiting"] != "spin"


def test_what_is_not_granted_is_said_and_the_run_goes_on(rig):
    unprivileged = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else []
    done = rig.execute(
        [
            *unprivileged,
            "prlimit",
            "--rtprio=0",
            "--memlock=0",
            HILT,
            "run",
            rig.file(SPRING),
            "--priority",
            "50",
            "--lock-memory",
            "--cpu",
            "1000",
        ]
    )
    assert done.returncode == 0
    # The sanitizers replace mlockall with a call that always succeeds.
    assert done.stdout.count("was not granted") == (2 if SANITIZED else 3)
