"""Cross-compiled firmware, on emulators."""
import contextlib
import os
import select
import subprocess
import zipfile

import numpy as np
import pytest
from support import (
    BUILD,
    MAIN_PLANTS,
    ROOT,
    SCENARIOS,
    SPRING,
    assert_close_traces,
    assert_roots,
    background,
    changed,
    roots,
)

SCRIPTS = ROOT / "tools/scripts"
EXAMPLES = ROOT / "tools/firmware/arduino/examples"
ENVIRONMENT = {**os.environ, "HILT_BUILD": str(BUILD), "ASAN_OPTIONS": "detect_leaks=0"}
LOCKSTEP = ("--clock", "lockstep", "--set", "board.timeout=5")


@contextlib.contextmanager
def emulated(rig, kind, path):
    link = rig.fresh()
    with background(SCRIPTS / "emulate.sh", kind, path, link, until=link.exists, env=ENVIRONMENT):
        yield link


def built(rig, kind, source):
    out = rig.fresh()
    subprocess.run([SCRIPTS / "firmware.sh", kind, source, out], check=True, env=ENVIRONMENT)
    return out / "firmware.elf"


@pytest.mark.parametrize("name", MAIN_PLANTS)
@pytest.mark.parametrize("kind", ["uno", "stm32"])
def test_the_main_plants(rig, note, kind, name):
    path = SCENARIOS / f"{name}.yaml"
    probe = ("--set", "probe={duration: 5}") if kind == "uno" else ()
    with emulated(rig, kind, path) as link:
        done = rig.run(path, "--board", f"serial:{link}", *LOCKSTEP, *probe).expect(0, "PASS")
    assert done.result["board"]["name"].startswith(f"hilt-{kind}")
    assert_close_traces(done.trace, rig.run(path).trace, 1e-4)
    if probe:
        measured, designed = (done.result["eigenvalues"][key] for key in ("measured", "designed"))
        assert_roots(measured, roots(designed), rtol=0.01)
        note("uno_eigenvalue_error", np.max(abs(roots(measured) / roots(designed) - 1)))


def test_the_uno_in_real_time_and_its_safe_state_when_the_host_dies(rig):
    path = rig.file(
        changed(
            SPRING,
            loop={"rate": 25, "duration": 3, "max_overruns": "50 %"},
            require=[
                {"metric": "overshoot", "max": 50},
                {"metric": "steady_state_error", "max": "1 mm"},
            ],
        )
    )
    with emulated(rig, "uno", path) as link:
        rig.run(path, "--board", f"serial:{link}").expect(0, "realtime", "PASS")
        with rig.started(path, "--board", f"serial:{link}", "--set", "loop.duration=60") as run:
            run.kill()
        with open(os.open(link, os.O_RDONLY | os.O_NOCTTY), "rb", buffering=0) as port:
            said = b""
            while b"safe state" not in said:
                assert select.select([port], [], [], 60)[0], said
                said += port.read(100)


@pytest.mark.parametrize("sketch, protocol", [("Pid", "binary"), ("TextPid", "text")])
def test_the_example_sketches(rig, sketch, protocol):
    link, path = rig.fresh(), SCENARIOS / "mass-spring.yaml"
    with background(
        BUILD / "bin/hilt-uno",
        built(rig, "sketch", EXAMPLES / sketch / f"{sketch}.ino"),
        link,
        until=link.exists,
        env=ENVIRONMENT,
    ):
        done = rig.run(path, "--board", f"serial:{link}", "--protocol", protocol, *LOCKSTEP)
    assert_close_traces(done.expect(0, "PASS").trace, rig.run(path).trace, 1e-3)


BARE = """void setup() { Serial.begin(115200); }
void loop() { Serial.write(Serial.read() + millis()); }
"""
WITH_HILT = """#include <Hilt.h>
Hilt<1, 4, 1> rig;
void setup() {
    Serial.begin(115200);
    rig.begin(Serial, "hilt-uno", "position;position,velocity,angle,rate;torque");
}
void loop() { if (rig.poll() == HILT_EVENT_SAMPLE) rig.answer(rig.sensors()); }
"""


def test_the_library_fits_an_atmega328p(rig, note):
    """With the ball and beam's signals and their names, beyond a sketch that only echoes."""
    sizes = []
    for text in BARE, WITH_HILT:
        sketch = rig.fresh() / "sketch.ino"
        sketch.parent.mkdir()
        sketch.write_text(text)
        listing = subprocess.check_output(["avr-size", built(rig, "sketch", sketch)])
        code, data, zeroed = map(int, listing.splitlines()[1].split()[:3])
        sizes.append(np.array([code + data, data + zeroed]))
    flash, ram = sizes[1] - sizes[0]
    note("flash_bytes", flash)
    note("ram_bytes", ram)
    assert 0 < flash <= 3072 and 0 < ram <= 200


def test_the_zip_has_the_layout_that_the_ide_takes():
    archive = zipfile.ZipFile(BUILD / "Hilt.zip")
    assert {name.split("/")[0] for name in archive.namelist()} == {"Hilt"}
    assert {"Hilt/src/Hilt.h", "Hilt/examples/Pid/Pid.ino"} <= set(archive.namelist())
    keys = {
        line.split("=")[0] for line in archive.read("Hilt/library.properties").decode().split("\n")
    }
    assert {"name", "version", "author", "maintainer", "sentence", "paragraph", "url"} <= keys


def test_the_protocol_is_freestanding_and_drops_into_a_cmake_project(rig):
    (rig.folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(firmware C)\n"
        f"add_subdirectory({ROOT}/protocol p)\n"
    )
    subprocess.run(
        [
            "cmake",
            ".",
            "-DCMAKE_SYSTEM_NAME=Generic",
            "-DCMAKE_C_COMPILER=arm-none-eabi-gcc",
            "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY",
            "-DCMAKE_C_FLAGS=-ffreestanding -Wall -Wextra -Wpedantic -Werror",
        ],
        cwd=rig.folder,
        check=True,
    )
    subprocess.run(["make"], cwd=rig.folder, check=True)
    listing = subprocess.check_output(
        ["arm-none-eabi-nm", rig.folder / "p/libhilt_protocol.a"], text=True
    )
    symbols = [line.split()[-2:] for line in listing.splitlines() if " " in line]
    assert not [name for kind, name in symbols if kind in "BbDdC"], "it has global state"
    assert {name for kind, name in symbols if kind == "U" and "hilt_" not in name} <= {
        "memcpy",
        "memset",
    }
