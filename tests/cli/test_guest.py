"""SocketCAN and libserialport on a real kernel's drivers. If the guest cannot start, these fail."""
import contextlib
import json
import os
import re
import socket
import struct
import sys
import threading

import numpy as np
import oracle
import pytest
from boards import wire
from conformance import SHORT, WIDE, Conformance
from guest import booted
from support import (
    BOARD,
    HILT,
    MAIN_PLANTS,
    ROOT,
    SCENARIOS,
    SPRING,
    background,
    changed,
    command,
    example,
    wait_for,
)

LOCKSTEP = ("--clock", "lockstep", "--set", "board.timeout=10")
BRIEF = ("--set", "board.connect_timeout=0.5")
ENDLESS = changed(
    SHORT, loop={"rate": 10, "duration": 600, "max_overruns": "100 %"}, controller="none"
)
FD = ("--set", "board.can.fd=true")
OWN_IDS = ("--set", "board.can={host_id: 0x1234567, board_id: 0x100, extended: true}")
BOARDS = ROOT / "tests/cli/boards"
PORTS = {"ftdi": "/dev/ttyUSB0", "uart": "/dev/ttyS1"}


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    with booted(tmp_path_factory.mktemp("guest")) as machine:
        yield machine


@contextlib.contextmanager
def on_can(guest, scenario, host="vcan0", board="vcan0", flags=()):
    path = guest.file(scenario)
    with guest.background("exec " + command(BOARD, path, "--can", board, *flags)):
        yield lambda *more: guest.run(path, "--board", f"can:{host}", *flags, *more)


def wire_of(guest, port):
    end = socket.socket(socket.AF_UNIX)
    end.connect(os.path.relpath(guest.folder / f"{port}.wire"))
    return end


@contextlib.contextmanager
def on_serial(guest, scenario, port):
    path = guest.file(scenario)
    with wire_of(guest, port) as end, background(BOARD, path, stdin=end, stdout=end):
        yield lambda *more: guest.run(path, "--board", PORTS[port], *more)


class TestConformance(Conformance):
    @pytest.fixture(params=["vcan", "vcan-fd", "sja1000", "ftdi", "uart"])
    def link(self, guest, request):
        if request.param in PORTS:
            return lambda scenario: on_serial(guest, scenario, request.param)
        buses = {
            "vcan": {"flags": OWN_IDS},
            "vcan-fd": {"flags": FD},
            "sja1000": {"host": "can0", "board": "can1"},
        }
        return lambda scenario: on_can(guest, scenario, **buses[request.param])


@pytest.mark.parametrize("flags", [(), FD], ids=["classic", "fd"])
@pytest.mark.parametrize("name", MAIN_PLANTS)
def test_the_main_plants_over_vcan_equal_serial(guest, rig, name, flags):
    path = SCENARIOS / f"{name}.yaml"
    with on_can(guest, path, flags=flags) as run, rig.pty_board(path) as board:
        done = run(*LOCKSTEP).expect(0, "PASS")
        assert done.signals == rig.run(path, "--board", board.address, *LOCKSTEP).signals
    assert ("##1" in (done.folder / "can.log").read_text()) == bool(flags)


@pytest.mark.parametrize("traffic", [False, True], ids=["quiet", "cangen"])
@pytest.mark.parametrize("host, board", [("can0", "can1"), ("vcan0", "vcan0")])
def test_a_bus_with_foreign_traffic_and_its_log(guest, rig, host, board, traffic):
    """The strangers have hilt's own numbers, as extended frames, or remote ones, which QEMU's
    SJA1000 would garble."""
    kinds = ["-e -I 101", "-I 7FF", "-R -I 101" if host == "vcan0" else "-e -I r"]
    noise = " & ".join(f"cangen {board} -i -g 5 {kind}" for kind in kinds)
    path = SCENARIOS / "mass-spring.yaml"
    with on_can(guest, path, host, board) as run, guest.background(noise if traffic else "true"):
        done = run(*LOCKSTEP).expect(0, "PASS")
    assert done.signals == rig.run(path).signals
    read_back = guest.shell(f"log2long < {done.folder}/can.log | grep -v ERRORFRAME").splitlines()
    assert len(read_back) >= 3 * 401 and {line.split()[2] for line in read_back} == {"100", "101"}


def test_two_rigs_share_a_bus(guest, rig):
    path = guest.file(SPRING)
    other = command(
        HILT, "run", path, "--board", "can:vcan0", *LOCKSTEP, *OWN_IDS, "--out", "other"
    )
    with on_can(guest, path) as run, on_can(guest, path, flags=OWN_IDS):
        with guest.background(f"while {other}; do echo passed; done; echo broke") as log:
            assert run(*LOCKSTEP).expect(0).signals == rig.run(path).signals
            wait_for(lambda: re.search("passed|broke", log.read_text()))
            assert "broke" not in log.read_text()


def test_shuffled_repeated_and_lost_frames_change_nothing(guest, rig):
    with guest.background(command(sys.executable, "-BS", BOARDS / "bad_bus.py")) as log:
        wait_for(lambda: "ready" in log.read_text())
        with on_can(guest, WIDE, board="vcan1") as run:
            done = run(*LOCKSTEP, "--set", "board.connect_timeout=30").expect(0)
    assert done.signals == rig.run(WIDE).signals and done.result["link"]["resends"] > 0


def test_a_full_queue_is_counted_as_back_pressure(guest, rig):
    guest.shell(
        "ip link add slow up type vcan; "
        "tc qdisc add dev slow root tbf rate 40kbit burst 32 limit 48"
    )
    with on_can(guest, WIDE, "slow", "slow") as run:
        done = run(*LOCKSTEP).expect(0)
    assert done.signals == rig.run(WIDE).signals and done.result["link"]["back_pressure"] > 0


@pytest.mark.parametrize(
    "mishap, code, phrase",
    [
        ("ip link set spare down", 3, "went down; bring it back with 'sudo ip link set spare up'"),
        ("ip link delete spare", 3, "the interface spare went "),
        ("cansend spare 20000040#0000000000000000", 3, "is bus-off"),
        ("pkill hilt-board; sleep 0.2; cansend spare 20000020#0000000000000000", 3, "acknowledges"),
        ("pkill hilt-board; sleep 0.2; cansend spare 20000088#0000040000000000", 3, "error frames"),
        ("cansend spare 100#00", 3, "something else on spare sends under 0x100"),
        ("pkill hilt-board", 1, "fell silent"),
    ],
)
def test_mishaps_on_the_bus_in_mid_run(guest, mishap, code, phrase):
    guest.shell("ip link delete spare || true; ip link add spare up type vcan")
    path = guest.file(ENDLESS)
    under_way = f"until grep -qs '^0.3,' */{path.stem}/trace.csv; do sleep 0.1; done"
    with on_can(guest, path, "spare", "spare") as run, guest.background(f"{under_way}; {mishap}"):
        done = run("--set", "board.timeout=3").expect(code, phrase)
    assert done.result["timing"]["ticks"] > 3


@pytest.mark.parametrize(
    "address, flags, code, phrase",
    [
        ("can:can7", (), 3, "no CAN interface can7"),
        ("can:lo", (), 3, "no CAN interface lo"),
        ("can:idle", (), 3, "is down; run 'sudo ip link set idle up'"),
        ("can:can0", FD, 3, "not set up for CAN FD"),
        ("can:vcan0", BRIEF, 3, "listens to the standard identifier 0x100"),
        ("can:can0", ("--set", "loop.rate=2000"), 2, "162.0 % at 500 kbit/s"),
        ("/dev/ttyUSB0", ("--baud", "9600"), 2, "or --baud 57600"),
        ("/dev/ttyS1", ("--baud", "50000", *BRIEF), 3, "it sent nothing"),
    ],
)
def test_what_cannot_work_is_refused(guest, address, flags, code, phrase):
    before = guest.shell("ip link add idle type vcan || true; ip -details link")
    guest.run(SHORT, "--board", address, *flags).expect(code, phrase)
    assert guest.shell("ip -details link") == before


def test_a_kernel_without_can(rig):
    """strace answers the socket call as such a kernel does, whatever this one has."""
    done = rig.execute(
        [
            "strace",
            "-o",
            "/dev/null",
            "-e",
            "inject=socket:error=EAFNOSUPPORT",
            HILT,
            "run",
            rig.file(SHORT),
            "--board",
            "can:can0",
        ],
        env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"},
    )
    assert done.returncode == 3 and "sudo modprobe can_raw" in done.stdout


def test_through_slcand(guest, rig):
    """Two slcan adapters back to back: the FTDI port's wire is joined to the 16550's."""
    with wire_of(guest, "ftdi") as one, wire_of(guest, "uart") as other:
        with background("cat", stdin=one, stdout=other), background("cat", stdin=other, stdout=one):
            with guest.background(
                "slcand -F -S 115200 /dev/ttyUSB0 near & "
                "slcand -F -S 115200 /dev/ttyS1 far; wait"
            ):
                guest.shell("until ip link set near up && ip link set far up; do sleep 0.2; done")
                with on_can(guest, SHORT, "near", "far") as run:
                    assert run(*LOCKSTEP).expect(0).signals == rig.run(SHORT).signals
            guest.shell("while pgrep slcand; do sleep 0.1; done")


def test_a_free_running_controller_through_a_dbc_file(guest):
    database = SCENARIOS / "can/servo.dbc"
    gains = oracle.place(*oracle.sampled(oracle.SERVO, 0.05), [-2 + 1j, -2 - 1j, -4], 0.05)[0]
    drive = command(
        sys.executable, "-B", BOARDS / "drive.py", database, "vcan0", json.dumps(list(gains))
    )
    scenario = changed(example("can/dc-servo-dbc"), controller=None, loop={"max_overruns": "50 %"})
    scenario["board"]["dbc"]["file"] = str(database)
    flags = (scenario, "--board", "can:vcan0")
    guest.run(*flags, *BRIEF).expect(3, "Drive.Voltage (0x18FF0100) never came")
    with guest.background("exec " + drive) as log:
        wait_for(lambda: "ready" in log.read_text(), 240)
        done = guest.run(*flags, "--set", "probe={duration: 8}").expect(0, "PASS")
        far = guest.run(
            *flags, "--set", "references.angle=4", "--set", "loop.duration=1", "--set", "require=[]"
        ).expect(0)
        with guest.background("candump -n 30 vcan0,130:7FF; pkill -f 'drive[.]py'"):
            guest.run(*flags, "--set", "loop.duration=60").expect(1, "a command went stale")

    # A stall of the guest blurs this probe, so no accuracy is asked of it.
    assert (
        done.result["probe"].get("stability") != "unstable" and done.result["probe"]["duration"] > 8
    )
    assert far.result["link"]["saturated_signals"] > 0
    frames = re.findall(r" (\w+)#(\w+)", (done.folder / "can.log").read_text())[:150]
    counters = [int(data[-1], 16) for number, data in frames if number == "130"]
    assert set(np.diff(counters)) == {1, -14}
    assert [number for number, _ in frames].count("120") == pytest.approx(len(counters) / 2, abs=3)


def test_a_multiplexed_fd_message_is_sent_page_by_page(guest):
    (guest.folder / "paged.dbc").write_text(
        'BO_ 16 In: 10 X\n SG_ Page M : 0|8@1+ (1,0) [0|0] "" X\n'
        ' SG_ Fixed : 8|8@1+ (1,0) [0|0] "" X\n'
        ' SG_ Goal m1 : 16|32@1- (1,0) [0|0] "m" X\n SG_ Seen m2 : 16|16@1- (1,0) [0|0] "mm" X\n'
        'BO_ 17 Out: 2 X\n SG_ Page M : 0|8@1+ (1,0) [0|0] "" X\n'
        ' SG_ Push m5 : 8|8@1- (1,0) [0|0] "N" X\n'
        'SIG_VALTYPE_ 16 Goal : 1;\nBA_ "GenSigStartValue" SG_ 16 Fixed 171;\n'
    )
    scenario = changed(
        ENDLESS,
        loop={"duration": 0.5},
        references={"position": 1.5},
        plant={"model": "mass-spring", "initial": [-0.002, 0]},
        board={
            "dbc": {
                "file": "paged.dbc",
                "references": {"position": "In.Goal"},
                "sensors": {"position": "In.Seen"},
                "actuators": {"force": "Out.Push"},
            }
        },
    )
    with guest.background(
        "cangen vcan0 -g 20 -I 11 -L 2 -D 05FE & cangen vcan0 -g 20 -I 11 -L 2 -D 047F"
    ):
        done = guest.run(scenario, "--board", "can:vcan0", "--set", "board.timeout=5").expect(0)
    sent = re.findall(r"010##1(\w+)", (done.folder / "can.log").read_text())
    assert sent[:2] == ["01AB0000C03F" + "00" * 6, "02ABFEFF" + "00" * 8]
    assert done.trace["force"][-1] == -2 and set(done.trace["force"]) <= {0, -2}


@pytest.mark.parametrize("port", PORTS)
def test_a_scenario_passes_through_libserialport(guest, port):
    with on_serial(guest, SCENARIOS / "mass-spring.yaml", port) as run:
        run(*LOCKSTEP).expect(0, "PASS")


def echo_board(end, seen):
    """Answers each sample with its first value, byte for byte."""
    pending = b""
    while chunk := end.recv(4096):
        *whole, pending = (pending + chunk).split(b"\0")
        for kind, tick, payload in filter(None, map(wire.unframe, whole)):
            if kind == wire.HELLO:
                end.sendall(wire.frame(wire.WELCOME, tick, wire.welcome((1, 1, 1))))
            if kind == wire.SAMPLE:
                seen[tick] = payload[:4]
                end.sendall(wire.frame(wire.COMMAND, tick, payload[:4]))


@pytest.mark.parametrize("port", PORTS)
def test_all_256_byte_values_cross_both_ways_whatever_mode_the_port_was_in(guest, port):
    words = [bytes([byte, 255 - byte, 0x80, 0x3F]) for byte in range(256)]
    values = [struct.unpack("<f", word)[0] for word in words]
    scenario = changed(
        SHORT,
        loop={"duration": 2.55},
        references={
            "position": {
                "table": {
                    "points": [[i / 100, v] for i, v in enumerate(values)],
                    "interpolation": "hold",
                }
            }
        },
    )
    guest.shell(f"stty -F {PORTS[port]} sane ixon ixoff istrip crtscts")
    seen = {}
    with wire_of(guest, port) as end:
        threading.Thread(target=echo_board, args=(end, seen), daemon=True).start()
        done = guest.run(scenario, "--board", PORTS[port], *LOCKSTEP).expect(0)
        end.shutdown(socket.SHUT_RDWR)
    assert list(seen.values()) == words
    assert list(done.trace["force.command"].astype(np.float32)) == values


def test_port_settings_links_and_listing(guest):
    guest.shell(
        "mkdir -p /dev/serial/by-id; ln -sf ../../ttyUSB0 /dev/serial/by-id/usb-board; "
        "echo 16 > /sys/class/tty/ttyUSB0/device/latency_timer"
    )
    with on_serial(guest, SHORT, "ftdi"):
        guest.hilt(
            "ping",
            "--board",
            "/dev/serial/by-id/usb-board",
            "--baud",
            250000,
            "--set",
            "board.hangup=false",
        ).expect(0, "hilt-board", "highest safe rate")
    assert guest.shell("cat /sys/class/tty/ttyUSB0/device/latency_timer") == "1\n"
    assert "-hupcl" in guest.shell("stty -F /dev/ttyUSB0 -a")
    with on_serial(guest, SHORT, "uart") as run:
        run(*LOCKSTEP, "--baud", "1000000").expect(0, "not the 1000000 asked for")
    guest.hilt("ports").expect(
        0,
        "0403:6001",
        "/dev/serial/by-id/usb-board",
        "/dev/ttyS1",
        "can:can0",
        "up, error-active",
        "500000 bit/s",
        "classic and FD",
    )


@pytest.mark.parametrize("dtr, rts", [(True, False), (False, True)])
def test_dtr_and_rts_and_exclusive_opening(guest, dtr, rts):
    path = guest.file(changed(ENDLESS, board={"dtr": dtr, "rts": rts, "timeout": 10}))
    first = command(HILT, "run", path, "--board", "/dev/ttyS1", "--out", guest.fresh())
    with on_serial(guest, path, "uart") as run, guest.background(f"exec {first}"):
        wait_for(lambda: list(guest.folder.glob(f"*/{path.stem}/trace.csv")))
        lines = guest.shell("grep '^1:' /proc/tty/driver/serial")
        run().expect(3, "is busy: it is in use by hilt (process")
    assert ("DTR" in lines, "RTS" in lines) == (dtr, rts)


def test_no_permission(guest):
    guest.shell(f"cp {HILT} /run")
    done = guest.execute(
        [
            "setpriv",
            "--reuid=65534",
            "--regid=65534",
            "--clear-groups",
            "/run/hilt",
            "ping",
            "--board",
            "/dev/ttyS1",
        ]
    )
    assert done.returncode == 3 and "dialout" in done.stderr
