"""What users made with format 1 keeps working."""
import subprocess
import sys

import pytest
from support import BOARD, ROOT, assert_close_traces, command, read_csv, strict_json

KEPT = ROOT / "tests/compat/format-1"
CASES = "scenario-0001", "scenario-0002"


def assert_has_all_keys(new, old, place=""):
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key} is gone"
            assert_has_all_keys(new[key], value, f"{place}.{key}")
    elif isinstance(old, list) and old:
        assert_has_all_keys(new[0], old[0], place)


def test_the_scenario_gives_the_same_results_with_the_same_keys(rig):
    done = rig.run(KEPT / "scenario.yaml").expect(1)
    assert_has_all_keys(done.summary, strict_json((KEPT / "results/summary.json").read_text()))
    for case, new in zip(CASES, done.results):
        old = strict_json((KEPT / "results" / case / "result.json").read_text())
        assert_has_all_keys(new, old)
        assert [r["value"] for r in new["requirements"]] == pytest.approx(
            [r["value"] for r in old["requirements"]], rel=1e-4
        )
        assert_close_traces(
            read_csv(done.out / case / "trace.csv"),
            read_csv(KEPT / "results" / case / "trace.csv"),
            1e-6,
        )


def test_the_results_folder_opens_whole(rig):
    done = rig.hilt("report", KEPT / "results", out=rig.fresh()).expect(1, "1 failed, 1 passed")
    for case in CASES:
        for path in (KEPT / "results" / case).iterdir():
            assert (done.out / case / path.name).read_bytes() == path.read_bytes()


def test_todays_board_answers_the_recorded_host():
    lines = (KEPT / "wire.txt").read_text().splitlines()
    host, board = (
        bytes.fromhex("".join(line[1:] for line in lines if line[0] == side)) for side in "><"
    )
    assert subprocess.check_output([BOARD, KEPT / "scenario.yaml"], input=host) == board


def test_todays_host_drives_the_recorded_board(rig):
    board = command(sys.executable, "-B", ROOT / "tests/cli/boards/replay.py", KEPT / "wire.txt")
    rig.run(
        KEPT / "scenario.yaml",
        "--board",
        f"exec:{board}",
        "--set",
        "loop.duration=0.3",
        "--set",
        "sweep=",
        "--set",
        "faults=",
        "--set",
        "require=",
    ).expect(0)
