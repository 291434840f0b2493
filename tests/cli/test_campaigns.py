"""Folders, sweeps, jobs, racks and shards."""
import os
import re
import shutil
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy as np
import oracle
import pytest
from support import BOARD, HILT, ROOT, SPRING, assert_roots, changed, command, example, wait_for

GRID = changed(
    SPRING,
    sensors={"position": {"noise": 1e-4}},
    sweep={
        "grid": {"plant.parameters.mass": [0.8, "1 kg", 2.5]},
        "random": {"runs": 3, "values": {"plant.parameters.damping": {"uniform": [0.5, 1.5]}}},
    },
)
ENDLESS = changed(SPRING, loop={"duration": 600, "clock": "realtime", "max_overruns": "100 %"})


def outcome(done):
    """All that must not depend on how the campaign was run."""
    return [
        (
            run["directory"],
            run["verdict"],
            result["requirements"],
            result["sweep"],
            (done.out / run["directory"] / "trace.csv").read_text(),
        )
        for run, result in zip(done.summary["runs"], done.results)
    ]


def suite(rig, **files):
    folder = rig.fresh()
    for name, scenario in files.items():
        target = folder / f"{name.replace('_', '/')}.yaml"
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(rig.file(scenario), target)
    return folder


def test_no_run_is_missing_and_an_error_outranks_a_failure(rig):
    folder = suite(
        rig,
        a=changed(SPRING, board={"address": "/dev/null"}),
        b=SPRING,
        deep_b=changed(SPRING, require=[{"metric": "overshoot", "max": 1}]),
    )
    shutil.copy(folder / "b.yaml", folder / "summary.json.yaml")
    runs = rig.run(folder).expect(3, "1 could not be judged, 1 failed, 2 passed").summary["runs"]
    assert [(run["directory"], run["verdict"]) for run in runs] == [
        ("a", "error"),
        ("b", "pass"),
        ("b-2", "fail"),
        ("summary.json-2", "pass"),
    ]


def test_every_file_and_case_is_checked_before_any_runs(rig):
    bad_case = changed(SPRING, sweep={"grid": {"plant.parameters.mass": [1, -1]}})
    done = rig.run(suite(rig, a=SPRING, b="plnt: {}", c=bad_case)).expect(2, "b.yaml:1:1", "case 2")
    assert not done.out.exists()
    rig.folder.joinpath("empty").mkdir()
    rig.hilt("run", "empty").expect(2, "no .yaml")


def test_old_results_never_pass_for_new_ones(rig):
    path = rig.file(changed(SPRING, probe=True))
    first = rig.run(path).expect(0)
    (first.folder / "notes.txt").write_text("mine")
    rig.hilt("run", path, "--board", "/dev/null", out=first.out).expect(3)
    assert sorted(os.listdir(first.folder)) == ["notes.txt", "report.html", "result.json"]
    assert first.result["verdict"] == "error"


def test_a_sweep_gives_its_pass_rate_and_worst_case(rig):
    done = rig.run(GRID).expect(1, "6 of 9 passed")
    sweep, results = done.summary["sweeps"][0], done.results
    assert [r["sweep"]["values"]["plant.parameters.mass"] for r in results[::3]] == [
        0.8,
        "1 kg",
        2.5,
    ]
    assert sweep["pass_rate"] == pytest.approx(2 / 3)
    worst = max(results, key=lambda result: result["requirements"][0]["value"])
    assert sweep["worst"][0]["command"] == worst["command"] and worst["command"] in done.text
    again = rig.hilt(*worst["command"].split()[1:], out=rig.fresh()).expect(1)
    assert outcome(again) == [outcome(done)[worst["sweep"]["case"] - 1]]


def test_a_sweep_never_undoes_a_flag_in_silence(rig):
    rig.run(GRID, "--set", "plant.parameters.mass=1").expect(2, "--set sweep=")
    assert len(rig.run(GRID, "--set", "plant.parameters.mass=1", "--set", "sweep=").results) == 1


def test_random_values_have_their_distribution(rig):
    scenario = changed(
        SPRING,
        loop={"duration": 0.2},
        require=None,
        sweep={
            "random": {
                "runs": 300,
                "values": {
                    "controller.pid.kp": {"normal": [30, 2]},
                    "controller.pid.ki": {"uniform": [50, 70]},
                },
            }
        },
    )
    kp, ki = np.array([list(r["sweep"]["values"].values()) for r in rig.run(scenario).results]).T
    assert (np.mean(kp), np.std(kp)) == pytest.approx((30, 2), abs=0.4)
    assert 50 <= np.min(ki) < 51 and 69 < np.max(ki) <= 70 and abs(np.corrcoef(kp, ki)[0, 1]) < 0.2


def test_the_controller_is_designed_on_the_nominal_plant_unless_it_is_swept(rig):
    scenario = changed(
        SPRING,
        sensors=None,
        require=None,
        controller={"state_feedback": {"poles": [-3, -4]}},
        sweep={
            "grid": {
                "plant.parameters.mass": [2],
                "controller.state_feedback.poles": [[-3, -4], [-5, -6]],
            }
        },
    )
    for result, poles in zip(rig.run(scenario).results, [[-3, -4], [-5, -6]]):
        law = oracle.static_law(oracle.place(*oracle.sampled(oracle.SPRING, 0.01), poles, 0.01))
        heavy = oracle.Loop(([[0, 1], [-5, -0.5]], [[0], [0.5]]), np.eye(2), law, 0.01)
        assert_roots(result["eigenvalues"]["designed"], heavy.eigenvalues())


def test_results_do_not_depend_on_jobs_or_boards(rig):
    path = rig.file(GRID)
    alone = outcome(rig.run(path))
    assert outcome(rig.run(path, "--jobs", "4").expect(1)) == alone
    assert (
        outcome(
            rig.run(
                path,
                "--jobs",
                "2",
                "--board",
                "exec:" + command(BOARD, path),
                "--clock",
                "lockstep",
            )
        )
        == alone
    )
    with rig.pty_board(path) as first, rig.pty_board(path) as second:
        rack = ("--board", first.address, "--board", second.address, "--clock", "lockstep")
        assert outcome(rig.run(path, *rack)) == alone
        rig.run(path, *rack[:2], "--jobs", "2").expect(2, "one run at a time")
        rig.run(path, *rack[:2], *rack[:2]).expect(2, "given twice")


def test_a_rack_uses_all_its_boards(rig):
    path = rig.file(changed(ENDLESS, loop={"duration": 2}, require=None))
    with rig.pty_board(path) as first, rig.pty_board(path) as second:
        done = rig.run(path, path, "--board", first.address, "--board", second.address).expect(0)
    assert {result["board"]["address"] for result in done.results} == {
        first.address,
        second.address,
    }


def test_the_manuals_shards_under_gnu_parallel(rig):
    lines = re.search(r"```sh\n(parallel .*?)```", (ROOT / "docs/ci.md").read_text(), re.S).group(1)
    shutil.move(suite(rig, grid=GRID, plain=example("dc-servo")), rig.folder / "scenarios")
    merged = rig.execute(
        ["bash", "-c", lines], env={"PATH": f"{HILT.parent}:/usr/bin:/bin", "HOME": str(rig.folder)}
    )
    assert merged.returncode == 1, merged
    whole = rig.hilt("run", "scenarios", out=rig.fresh())
    again = rig.hilt("report", "hilt-results", out=rig.fresh()).expect(1)
    assert outcome(again) == outcome(whole) and again.summary["sweeps"] == whole.summary["sweeps"]


def test_a_missing_or_foreign_shard_is_an_error(rig):
    path = rig.file(changed(GRID, require=[{"metric": "overshoot", "max": 90}]))
    one, two, three = (rig.run(path, "--shard", f"{i}/3").expect(0).out for i in (1, 2, 3))
    rig.hilt("report", three, one, two, out=rig.fresh()).expect(0, "9 passed")
    short = rig.hilt("report", one, three, out=rig.fresh()).expect(3, "missing shard 2/3")
    assert ElementTree.parse(short.out / "junit.xml").getroot().get("errors") == "1"
    rig.hilt("report", short.out, out=rig.fresh()).expect(3, "missing shard 2/3")
    foreign = rig.run(path, "--shard", "2/3", "--seed", "9").out
    rig.hilt("report", one, foreign, three, out=rig.fresh()).expect(3, "missing shard")
    rig.hilt("report", one, one, two, three, out=rig.fresh()).expect(2, "same runs")
    rig.hilt("report", one, two, three, out=two).expect(2, "choose a new one")
    rig.hilt("report", rig.folder, out=rig.fresh()).expect(2, "summary.json")
    next(two.glob("*/result.json")).write_text("{")
    rig.hilt("report", one, two, three, out=rig.fresh()).expect(3, "1 could not be judged")


def test_a_result_saved_in_a_code_page_is_not_guessed_at(rig):
    done = rig.run(changed(SPRING, name="Пружина")).expect(0)
    merged = rig.hilt("report", done.out, out=rig.fresh()).expect(0)
    assert merged.summary["runs"][0]["name"] == "Пружина"
    result = done.folder / "result.json"
    result.write_bytes(result.read_text("utf-8").encode("cp1251"))
    rig.hilt("report", done.out, out=rig.fresh()).expect(3, "save it as UTF-8")


def test_more_shards_than_runs(rig):
    path = rig.file(SPRING)
    shards = [rig.run(path, "--shard", f"{i}/2").expect(0).out for i in (1, 2)]
    assert len(rig.hilt("report", *shards, out=rig.fresh()).expect(0).results) == 1


def test_merged_runs_with_equal_names_stay_apart(rig):
    path = rig.file(SPRING)
    outs = rig.run(path).out, rig.run(path, "--set", "require.0.max=1").out
    merged = rig.hilt("report", *outs, out=rig.fresh()).expect(1)
    assert [result["verdict"] for result in merged.results] == ["pass", "fail"]


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_interrupted_campaign_lists_every_run(rig, jobs):
    path = rig.file(ENDLESS)
    with rig.started(path, path, path, "--jobs", jobs) as process:
        process.send_signal(signal.SIGTERM)
        runs = process.finish().expect(3).summary["runs"]
    assert [run["verdict"] for run in runs] == ["error"] * 3 and "not run" in runs[2]["reason"]


def test_a_worker_that_dies_takes_only_its_own_run(rig):
    slow, quick = rig.file(ENDLESS), rig.file(SPRING)
    with rig.started(slow, slow, quick, "--jobs", "2") as process:
        wait_for((process.trace.parents[1] / f"{slow.stem}-2/trace.csv").exists)
        workers = subprocess.check_output(["pgrep", "-P", str(process.pid)]).split()
        subprocess.run(["kill", "-KILL", *workers], check=True)
        runs = process.finish().expect(3).summary["runs"]
    assert [run["verdict"] for run in runs] == ["error", "error", "pass"]
