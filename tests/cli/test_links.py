"""Every link on this machine, and boards and ports as they really behave."""
import contextlib
import os
import pty
import signal
import socket
import subprocess
import time
import tty

import numpy as np
import pytest
from conformance import Conformance
from support import (
    BOARD,
    MAIN_PLANTS,
    ROOT,
    SCENARIOS,
    SPRING,
    assert_close_traces,
    background,
    changed,
    command,
    scripted,
    wait_for,
)

BRIEF = ("--set", "board.connect_timeout=1")
LONG = changed(SPRING, loop={"duration": 600, "max_overruns": "100 %"})
PROTOCOLS = pytest.mark.parametrize("protocol", ["binary", "text"])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextlib.contextmanager
def served(rig, path, transport, flags):
    if transport == "exec":
        yield "exec:" + command(BOARD, path, *flags)
    elif transport == "pty":
        with rig.pty_board(path, *flags) as board:
            yield board.address
    else:
        port = free_port()
        with background(BOARD, path, "--tcp", port, *flags):
            yield f"tcp:127.0.0.1:{port}"


class TestConformance(Conformance):
    @pytest.fixture(params=[f"{t}-{p}" for t in ("exec", "pty", "tcp") for p in ("binary", "text")])
    def link(self, rig, request):
        transport, protocol = request.param.split("-")

        @contextlib.contextmanager
        def connect(scenario):
            path, flags = rig.file(scenario), ("--protocol", protocol)
            with served(rig, path, transport, flags) as address:
                yield lambda *more: rig.run(path, "--board", address, *flags, *more)

        return connect


@contextlib.contextmanager
def script_on_pty(**settings):
    ours, port = pty.openpty()
    tty.setraw(port)
    with background("sh", "-c", "exec " + scripted(**settings), stdin=ours, stdout=ours):
        yield os.ttyname(port)
    os.close(ours)
    os.close(port)


@pytest.mark.parametrize("name", MAIN_PLANTS)
def test_the_main_plants_pass_on_the_reference_board_over_a_pty(rig, name):
    path = SCENARIOS / f"{name}.yaml"
    with rig.pty_board(path) as board:
        done = rig.run(path, "--board", board.address, "--clock", "lockstep").expect(0, "PASS")
    assert done.signals == rig.run(path).signals


@PROTOCOLS
def test_a_board_written_from_the_manual_closes_the_loop(rig, protocol):
    done = rig.on_script(SPRING, protocol=protocol).expect(0)
    assert_close_traces(done.trace, rig.run(SPRING).trace, 1e-5)


def test_the_python_board_passes(rig):
    board = command("python3", ROOT / "tools/firmware/python/board.py")
    rig.run(
        SCENARIOS / "mass-spring.yaml",
        "--board",
        f"exec:{board}",
        "--protocol",
        "text",
        "--clock",
        "lockstep",
    ).expect(0, "PASS")


def test_lockstep_asks_again_for_damaged_answers(rig):
    done = rig.on_script(SPRING, protocol="binary", loses=25).expect(0)
    assert done.signals == rig.on_script(SPRING, protocol="binary").signals
    assert done.result["link"]["resends"] >= done.result["link"]["damaged_frames"] >= 8


@PROTOCOLS
def test_a_slow_boot_and_debug_prints_become_the_log(rig, protocol):
    with script_on_pty(
        protocol=protocol,
        boot=1.2,
        banner="v1.2 ready\r\n",
        at=50,
        does="print",
        text="gain is 30\r\n",
    ) as port:
        done = rig.run(SPRING, "--board", port, "--protocol", protocol, "--clock", "lockstep")
    assert done.expect(0).result["link"]["damaged_frames"] == 0
    lines = (done.folder / "board.log").read_text().splitlines()
    assert [line.split("] ")[1] for line in lines[-2:]] == ["v1.2 ready", "gain is 30"]
    assert float(lines[-1][1:].split("]")[0]) > 0.5


@pytest.mark.parametrize("clock", ["lockstep", "realtime"])
@pytest.mark.parametrize(
    "protocol, does, code, phrase",
    [
        ("binary", "restart", 1, "restarted: it had forgotten the run at tick 30"),
        ("binary", "nan", 1, "non-finite command for force at tick 30"),
        ("text", "nan", 1, "non-finite command for force at tick 30"),
        ("binary", "hang", 1, "fell silent at tick 30"),
        ("text", "flood", 1, "fell silent at tick 30"),
        ("text", "echo", 1, "fell silent at tick 30"),
        ("text", "exit", 3, "exited with status 1; its last words: giving up"),
    ],
)
def test_mishaps_in_mid_run(rig, clock, protocol, does, code, phrase):
    name = f"mark-{os.getpid()}-{rig.folder.name}"
    scenario = changed(SPRING, loop={"max_overruns": "100 %"})
    done = rig.on_script(scenario, clock=clock, protocol=protocol, at=30, does=does, name=name)
    done.expect(code, phrase)
    assert len(done.trace["time"]) >= 30
    assert done.result["requirements"][0]["verdict"] != "pass"
    assert subprocess.run(["pgrep", "-f", name]).returncode == 1, "the board was left running"


def test_a_board_that_ignores_the_probes_greeting_fails(rig):
    done = rig.on_script(changed(SPRING, probe=True), "--set", "board.connect_timeout=3", once=True)
    done.expect(1, "during the probe, the board fell silent")


def test_builtin_in_real_time_loses_no_answer_behind_a_delay(rig):
    loop = {"rate": 200_000, "duration": 0.2, "delay_ticks": 3, "max_overruns": "100 %"}
    scenario = changed(SPRING, loop=loop, require=None)
    assert rig.run(scenario, "--clock", "realtime").expect(0).signals == rig.run(scenario).signals


def test_a_slow_board_is_late_in_real_time_and_is_not_waved_through_in_lockstep(rig):
    scenario = changed(
        SPRING,
        loop={"duration": 0.2, "max_overruns": "100 %"},
        require=[{"metric": "late_replies", "max": "50 %"}],
    )
    done = rig.on_script(scenario, clock="realtime", slow=0.05).expect(1, "late_replies: ")
    assert done.result["timing"]["late_replies"] == np.sum(done.trace["timing.late"])
    assert rig.on_script(scenario, slow=0.1).expect(1).result["timing"]["late_replies"] == 0


def test_round_trips_are_judged(rig):
    scenario = changed(
        SPRING,
        loop={"duration": 0.2},
        require=[{"metric": "round_trip_p99", "min": "5 ms", "max": "10 s"}],
    )
    assert rig.on_script(scenario, slow=0.02).expect(0).result["requirements"][0]["value"] >= 0.02


@pytest.mark.parametrize(
    "settings, flags, phrase",
    [
        ({"protocol": "text"}, (), "add --protocol text"),
        ({"protocol": "binary"}, ("--protocol", "text"), "add --protocol binary"),
        ({"protocol": "binary", "version": 2}, (), "speaks version 2"),
        ({"protocol": "binary", "counts": [1, 2, 1]}, (), "other signals"),
        ({"protocol": "binary", "signals": "angle;angle;voltage"}, (), "'angle;angle;voltage'"),
        ({"protocol": "binary", "mangles": True}, (), "line-end translation"),
        ({"protocol": "binary", "buffer": 20}, ("--set", "loop.delay_ticks=2"), "buffer holds 20"),
        ({"protocol": "binary", "slow_link": 0.03}, (), "or loop.delay_ticks: "),
        (
            {"law": [[], [], [[], []], [[1], [1]]]},
            ("--protocol", "text"),
            "2 values after the tick",
        ),
        ({"banner": "waiting for download\r\n", "boot": 0}, (), "ESP32"),
    ],
)
def test_a_wrong_board_is_named_before_the_clock_starts(rig, settings, flags, phrase):
    with script_on_pty(**settings) as port:
        done = rig.run(SPRING, "--board", port, "--set", "board.connect_timeout=2", *flags)
    assert done.expect(3, phrase).result["timing"]["ticks"] == 0


def test_garbage_suggests_the_baud_rate(rig):
    ours, port = pty.openpty()
    tty.setraw(port)
    with background("sh", "-c", r"while sleep 0.05; do printf '\370\200\376'; done", stdout=ours):
        rig.run(SPRING, "--board", os.ttyname(port), *BRIEF).expect(3, "wrong baud rate")


@pytest.mark.parametrize(
    "address, phrase",
    [
        ("/dev/ttyNOSUCH0", "see 'hilt ports'"),
        ("/dev/null", "not a working serial port"),
        ("exec:no-such-program", "not found"),
        ("exec:cat", "echoes"),
        ("exec:sleep 100", "sent nothing"),
    ],
)
def test_no_board_is_an_error_with_a_hint(rig, address, phrase):
    assert (
        rig.run(SPRING, "--board", address, *BRIEF).expect(3, phrase).result["verdict"] == "error"
    )


def test_a_refused_connection(rig):
    rig.run(SPRING, "--board", f"tcp:127.0.0.1:{free_port()}").expect(3, "start the board's server")


def test_a_busy_port_is_refused_and_its_run_undisturbed(rig):
    with rig.pty_board(SPRING) as board, rig.started(LONG, "--board", board.address) as first:
        rig.run(SPRING, "--board", board.address).expect(3, "is busy")
        assert first.poll() is None


@pytest.mark.parametrize("rate", [100, 0.05])
def test_an_unplug_is_an_error_at_once_even_between_slow_ticks(rig, rate):
    """At 0.05 Hz the next tick is 20 s away, so ending sooner shows that the port is watched."""
    scenario = changed(LONG, loop={"rate": rate}, require=None)
    with rig.pty_board(scenario) as board:
        with rig.started(scenario, "--board", board.address, rows=1) as run:
            board.kill()
            done = run.finish().expect(3, "went away")
    assert 0 < done.result["timing"]["wall_time"] < 19


def test_a_port_that_comes_back_after_a_reset_is_found_again(rig):
    link, path = rig.fresh(), rig.file(SPRING)
    ours, port = pty.openpty()
    link.symlink_to(os.ttyname(port))
    with rig.started(path, "--board", f"serial:{link}", "--clock", "lockstep", rows=None) as run:
        os.read(ours, 1)
        os.close(ours)
        time.sleep(0.5)
        with background(BOARD, path, "--pty", link):
            run.finish().expect(0)


def test_a_stopped_host_is_not_charged_to_the_board(rig):
    scenario = changed(
        SPRING, loop={"rate": 4, "duration": 3, "max_overruns": 0}, require=None, controller="none"
    )
    with rig.started(
        scenario, "--board", "exec:" + command(BOARD, rig.file(scenario)), rows=1
    ) as p:
        p.send_signal(signal.SIGSTOP)
        time.sleep(1.5)
        p.send_signal(signal.SIGCONT)
        timing = p.finish().expect(3, "could not keep time").result["timing"]
    assert (timing["late_replies"], timing["host_overruns"]) == (0, 1)


def test_the_board_is_told_when_the_host_stops(rig):
    assert "stopped" in (rig.on_script(SPRING, protocol="binary").folder / "board.log").read_text()


def test_a_reset_command_runs_before_each_scenario(rig):
    path = rig.file(SPRING)
    flags = ("--board", "exec:" + command(BOARD, path), "--clock", "lockstep")
    done = rig.run(
        path, path, *flags, "--reset", "echo flashed ${HILT_ADDRESS%%:*} | tee -a resets"
    ).expect(0)
    assert (rig.folder / "resets").read_text() == "flashed exec\n" * 2
    assert "flashed" in (done.folder / "board.log").read_text()
    rig.run(path, *flags, "--reset", "echo no probe; exit 4").expect(3, "status 4", "no probe")


@pytest.mark.parametrize(
    "board", [{"address": "exec:touch ran"}, {"address": "/dev/null", "reset": "touch ran"}]
)
def test_a_file_alone_starts_no_program(rig, board):
    rig.run(changed(SPRING, board=board)).expect(2, "--allow-exec")
    rig.hilt("ping", rig.file(changed(SPRING, board=board))).expect(2, "--allow-exec")
    assert not (rig.folder / "ran").exists()
    rig.run(changed(SPRING, board=board), "--allow-exec").expect(3)
    wait_for((rig.folder / "ran").exists)


@PROTOCOLS
def test_ping(rig, protocol):
    with rig.pty_board(SPRING, "--protocol", protocol) as board:
        done = rig.hilt("ping", "--board", board.address, "--protocol", protocol)
    done.expect(0, "round trip", "highest safe rate", "0 unanswered")
    assert ("position;position;force" in done.text) == (protocol == "binary")


@pytest.mark.parametrize(
    "flags, code, phrase",
    [
        (("--set", "loop.rate=300"), 0, "32 bytes take 2.78 ms"),
        (
            ("--set", "loop.rate=500"),
            2,
            "a rate of 280 Hz, or --baud 250000, or loop.delay_ticks: 1",
        ),
        (("--set", "loop.rate=500", "--set", "loop.delay_ticks=1"), 0, "can carry 500 Hz"),
        (("--baud", "9600", "--clock", "lockstep"), 0, "ok"),
    ],
)
def test_check_works_out_the_wire_time(rig, flags, code, phrase):
    rig.hilt("check", rig.file(SPRING), "--board", "/dev/ttyNOSUCH0", *flags).expect(code, phrase)


def test_check_works_out_the_bus_load(rig):
    """Three frames of 135 bits, 100 times a second, on 125 kbit/s."""
    path = rig.file(changed(SPRING, board={"address": "can:nosuch0", "can": {"bitrate": 125000}}))
    rig.hilt("check", path).expect(0, "32.4 %")
    rig.hilt("check", path, "--set", "loop.rate=400").expect(2, "cannot carry 400 Hz")
    rig.hilt("check", path, "--set", "board.can.adapter_baud=57600").expect(2, "slcan")
