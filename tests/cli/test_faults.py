"""The exact effect of each flaw and fault on the trace.

The position is the time, so each reading is known; the board echoes it as its command.
"""
import numpy as np
import oracle
import pytest
from support import SPRING, changed

RAMP = {
    "plant": {"model": "state-space", "A": [[0, 1], [0, 0]], "B": [[0], [0]], "initial": [0, 1]},
    "loop": {"rate": 100, "duration": 1},
    "sensors": ["x1"],
    "controller": {"state_space": {"D": [[1]]}},
}
TICKS = np.arange(101)
TIME = TICKS / 100
DURING = (TICKS >= 30) & (TICKS < 60)


def faulty(rig, **fault):
    return rig.run(changed(RAMP, faults=[{"at": 0.3, "until": 0.6, **fault}])).expect(0)


def assert_during(actual, value):
    np.testing.assert_allclose(actual, np.where(DURING, value, TIME), atol=1e-6)


@pytest.mark.parametrize(
    "fault, value",
    [
        ({"kind": "stuck"}, 0.3),
        ({"kind": "stuck", "value": 7}, 7),
        ({"kind": "offset", "value": 2}, TIME + 2),
        ({"kind": "gain", "value": -3}, -3 * TIME),
        ({"kind": "drift", "value": 2}, TIME + 2 * (TIME - 0.3)),
        ({"kind": "spike", "value": 5}, TIME + 5),
        ({"kind": "delay", "value": "50 ms"}, TIME - 0.05),
    ],
)
def test_sensor_faults(rig, fault, value):
    trace = faulty(rig, sensor="x1", **fault).trace
    assert_during(trace["x1.sent"], value)
    assert_during(trace["x1"], TIME)


def test_a_spike_with_no_end_lasts_one_tick(rig):
    done = rig.run(changed(RAMP, faults=[{"at": 0.3, "sensor": "x1", "kind": "spike", "value": 5}]))
    np.testing.assert_allclose(done.trace["x1.sent"], TIME + 5 * (TICKS == 30), atol=1e-6)


@pytest.mark.parametrize(
    "fault, value",
    [
        ({"kind": "stuck"}, 0.29),
        ({"kind": "stuck", "value": 7}, 7),
        ({"kind": "offset", "value": 2}, TIME + 2),
        ({"kind": "gain", "value": 0.5}, TIME / 2),
    ],
)
def test_actuator_faults(rig, fault, value):
    trace = faulty(rig, actuator="u1", **fault).trace
    assert_during(trace["u1"], value)
    assert_during(trace["u1.command"], TIME)


@pytest.mark.parametrize("direction", ["to_board", "from_board"])
@pytest.mark.parametrize(
    "fault, counter, value",
    [
        ({"kind": "drop"}, "drops", 0.29),
        ({"kind": "corrupt"}, "corruptions", 0.29),
        ({"kind": "silence"}, "silences", 0.29),
        ({"kind": "duplicate"}, "duplicates", TIME),
        ({"kind": "delay", "value": "40 ms"}, "delays", TIME - 0.04),
    ],
)
def test_link_faults(rig, direction, fault, counter, value):
    done = faulty(rig, link=direction, **fault)
    assert_during(done.trace["u1"], value)
    assert_during(done.trace["x1.sent"], value if direction == "to_board" else TIME)
    assert done.result["link"].pop("injected")[counter] == 30
    assert not any(count for name, count in done.result["link"].items() if name != "injected")


def test_a_long_injected_silence_is_not_the_boards(rig):
    fault = {"at": 0.1, "until": 1.9, "link": "both", "kind": "silence"}
    rig.on_script(
        changed(
            SPRING,
            faults=[fault],
            require=None,
            board={"timeout": 0.9},
            loop={"max_overruns": "100 %"},
        ),
        clock="realtime",
    ).expect(0)


def test_a_probability_drops_that_share(rig):
    fault = {"link": "to_board", "kind": "drop", "probability": "20 %"}
    done = rig.run(changed(RAMP, loop={"duration": 100}, faults=[fault]))
    dropped = done.result["link"]["injected"]["drops"]
    assert dropped == np.sum(np.diff(done.trace["u1"]) == 0) == pytest.approx(2000, abs=160)


@pytest.mark.parametrize(
    "changes",
    [
        {"sensors": {"x1": {"noise": 0.5}}},
        {"faults": [{"sensor": "x1", "kind": "noise", "value": 0.5}]},
    ],
)
def test_noise_has_its_deviation_and_follows_the_seed(rig, changes):
    scenario = changed(RAMP, loop={"duration": 100}, **changes)
    done = rig.run(scenario, "--seed", "5")
    noise = done.trace["x1.sent"] - done.trace["x1"]
    assert (np.mean(noise), np.std(noise)) == pytest.approx((0, 0.5), abs=0.02)
    assert rig.run(scenario, "--seed", "5").signals == done.signals != rig.run(scenario).signals


@pytest.mark.parametrize(
    "section, flaws, expected",
    [
        ("sensors", {"bias": 2}, TIME + 2),
        ("sensors", {"resolution": 0.07}, 0.07 * np.round(TIME / 0.07)),
        ("sensors", {"min": 0.2, "max": 0.7}, np.clip(TIME, 0.2, 0.7)),
        ("actuators", {"min": 0.2, "max": 0.7}, np.clip(TIME, 0.2, 0.7)),
        ("actuators", {"resolution": 0.07}, 0.07 * np.round(TIME / 0.07)),
        ("actuators", {"dead_zone": 0.25}, np.maximum(TIME - 0.25, 0)),
        ("actuators", {"rate_limit": 0.4}, 0.4 * TIME),
    ],
)
def test_flaws(rig, section, flaws, expected):
    scenario = changed(RAMP, **{section: {"x1" if section == "sensors" else "u1": flaws}})
    np.testing.assert_allclose(rig.run(scenario).expect(0).trace["u1"], expected, atol=1e-6)


@pytest.mark.parametrize(
    "fault", [{"value": "3 kg"}, {"kind": "gain", "value": 3}, {"kind": "offset", "value": 2}]
)
def test_a_load_is_added_and_taken_off(rig, fault):
    scenario = changed(
        SPRING,
        loop={"duration": 1},
        controller="none",
        disturbances={"force": 1},
        faults=[{"at": 0.3, "until": 0.6, "parameter": "mass", **fault}],
        require=None,
    )
    x, positions = np.zeros(2), []
    for mass in np.where(DURING, 3, 1):
        a, b = oracle.sampled(([[0, 1], [-10 / mass, -1 / mass]], [[0], [1 / mass]]), 0.01)
        positions.append(x[0])
        x = a @ x + b[:, 0]
    np.testing.assert_allclose(rig.run(scenario).trace["position"], positions, atol=1e-10)


def test_regression_against_a_saved_trace(rig):
    saved = str(rig.run(SPRING).folder / "trace.csv")
    check = {"metric": "regression", "signal": "position", "file": saved, "max": "0.1 mm"}
    scenario = changed(SPRING, require=[check])
    later = ("--set", "references.position.step.at=0.13")
    assert rig.run(scenario).expect(0).result["requirements"][0]["value"] == 0
    rig.run(scenario, *later).expect(1)
    rig.run(scenario, *later, "--set", "require.0.time_tolerance=20 ms").expect(1)
    rig.run(scenario, *later, "--set", "require.0.time_tolerance=30 ms").expect(0)


def test_a_run_never_overwrites_its_own_baseline(rig):
    path = rig.file(SPRING)
    first = rig.run(path)
    check = (
        f"require=[{{metric: regression, signal: force, file: {first.folder}/trace.csv, max: 1}}]"
    )
    rig.hilt("run", path, "--set", check, out=first.out).expect(2, "would overwrite it")
    assert len(first.trace["time"]) == 201


def test_a_campaign_never_overwrites_a_trace_that_another_of_its_files_reads(rig):
    path = rig.file(SPRING)
    first = rig.run(path)
    table = {"table": {"file": str(first.folder / "trace.csv"), "column": "position"}}
    replay = rig.file(changed(SPRING, references={"position": table}, require=None))
    rig.hilt("run", replay, path, out=first.out).expect(2, "would overwrite it")
    assert len(first.trace["time"]) == 201
