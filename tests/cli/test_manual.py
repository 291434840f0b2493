"""The manual's examples, and what must stay in step with the program."""
import json
import os
import re
import subprocess

import jsonschema
import pytest
import yaml
from boards import wire
from support import HILT, ROOT, SCENARIOS, SPRING, changed, example

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGE = ROOT / "tools/package"
SCHEMA = json.loads((PACKAGE / "scenario.schema.json").read_text())


def blocks(language):
    return [
        pytest.param(text, id=f"{page.stem}-{i}")
        for page in PAGES
        for i, text in enumerate(re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S))
        if not text.startswith("parallel")
    ]  # test_campaigns.py runs that one


@pytest.mark.parametrize("text", blocks("sh"))
def test_shell_examples(rig, text):
    for name in "scenarios", "docs", "plants":
        (rig.folder / name).symlink_to(ROOT / name)
    done = rig.execute(["bash", "-ec", text], env={"PATH": f"{HILT.parent}:{os.environ['PATH']}"})
    assert done.returncode == 0, done


@pytest.mark.parametrize("text", blocks("yaml"))
def test_scenario_examples(rig, text):
    scenario = yaml.safe_load(text)
    jsonschema.validate(scenario, SCHEMA)
    rig.hilt("analyze", rig.file(text)).expect(0)
    if "require" in scenario:
        rig.run(text).expect(0, "PASS")
    if "controller" in scenario or "steering" in scenario:
        rig.hilt("design", rig.file(text)).expect(0)


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            headings = re.findall("^#+ (.*)", path.read_text(), re.M) if anchor else []
            assert not anchor or anchor in [h.lower().replace(" ", "-") for h in headings], anchor


def test_the_protocols_examples():
    text = (ROOT / "docs/protocol.md").read_text()
    hello = (
        bytes([1, 1, 1, 1])
        + wire.floats([0.01])
        + (1020).to_bytes(2, "little")
        + wire.CONTROL_BYTES
    )
    assert [bytes.fromhex(frame) for frame in re.findall(r"`(00 [0-9A-F ]+ 00)`", text)] == [
        wire.frame(wire.HELLO, 0x1234, hello),
        wire.frame(wire.WELCOME, 0x1234, wire.welcome((1, 1, 1), b"pid", b"x;x;u", 63)),
        wire.frame(wire.SAMPLE, 5, wire.floats([1, 0.5])),
        wire.frame(wire.COMMAND, 5, wire.floats([-2])),
        wire.frame(wire.STOP, 0x1234),
    ]


def test_the_table_of_rates(rig):
    rows = re.findall(
        r"\| (CAN, )?(\d+) (?:baud|bit/s) \| (\d+) Hz \| (\d+) Hz",
        (ROOT / "docs/performance.md").read_text(),
    )
    assert len(rows) == 7
    for can, speed, *rates in rows:
        board = (
            {"address": "can:nosuch0", "can": {"bitrate": int(speed)}}
            if can
            else {"address": "/dev/nosuch0", "baud": int(speed)}
        )
        for scenario, rate in zip((SPRING, example("ball-beam")), map(int, rates)):
            for tried, code in (rate - 0.01, 0), (rate + 1, 2):
                rig.hilt(
                    "check", rig.file(changed(scenario, board=board, loop={"rate": tried}))
                ).expect(code)


def test_the_schema_takes_every_example_and_refuses_a_typo():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    for path in *SCENARIOS.rglob("*.yaml"), ROOT / "tests/compat/format-1/scenario.yaml":
        jsonschema.validate(yaml.safe_load(path.read_text()), SCHEMA)
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(changed(SPRING, loop={"rat": 1}))


# For each definition of the schema, settings that put an unknown word, QQQQ, in its place. The
# parser then lists the words that it knows there.
WAVES = "step ramp pulse square sine chirp table".split()
PLACES = {
    "": ["QQQQ=1"],
    **{name: [f"{name}.QQQQ=1"] for name in "loop board controller steering probe sweep".split()},
    **{name: [f"references.position={{{name}: {{QQQQ: 1}}}}"] for name in WAVES},
    **{
        name: [f"controller={{{name}: {{QQQQ: 1}}}}"]
        for name in ("pid", "state_feedback", "state_space")
    },
    **{
        name: [f"controller={{state_feedback: {{{name}: {{QQQQ: 1}}}}}}"]
        for name in ("lqr", "specification")
    },
    "observer": ["controller={state_feedback: {itae: 1, observer: {QQQQ: 1}}}"],
    "plant": [
        f"plant={{model: {model}, QQQQ: 1}}"
        for model in ("pendulum", "state-space", "transfer-function")
    ],
    "can": ["board.can.QQQQ=1"],
    "dbc": ["board.dbc.QQQQ=1"],
    "mapping": [
        f"board.dbc={{file: {SCENARIOS}/can/servo.dbc, references: {{position: {{QQQQ: 1}}}}}}"
    ],
    "sensor": ["sensors.position.QQQQ=1"],
    "actuator": ["actuators.force.QQQQ=1"],
    "wave": ["references.position={QQQQ: 1}"],
    "fault": ["faults=[{QQQQ: 1}]"],
    "random": ["sweep.random.QQQQ=1"],
    "distribution": ["sweep.random={runs: 1, values: {name: {QQQQ: 1}}}"],
    "requirement": ["require=[{QQQQ: 1}]"],
    "metric": ["require=[{metric: QQQQ}]"],
    "model": ["plant.model=QQQQ"],
    "clock": ["loop.clock=QQQQ"],
    "protocol": ["board.protocol=QQQQ"],
    "direction": ["faults=[{kind: drop, link: QQQQ}]"],
    "fault_kind": [
        f"faults=[{{kind: QQQQ, {target}: x}}]"
        for target in ("sensor", "actuator", "parameter", "link")
    ],
}


def test_the_schema_and_the_manual_have_the_parsers_words(rig):
    definitions = {"": SCHEMA, **SCHEMA["definitions"]}
    manual = "".join(page.read_text() for page in PAGES)
    assert set(PLACES) == {
        name for name, entry in definitions.items() if {"properties", "enum"} & set(entry)
    }
    for name, settings in PLACES.items():
        known = set()
        for setting in settings:
            text = (
                rig.hilt("check", rig.file(SPRING), "--set", setting)
                .expect(2, "choose from: ")
                .text
            )
            known |= set(text.split("choose from: ")[1].strip().split(", "))
        assert known == set(definitions[name].get("properties") or definitions[name]["enum"]), name
        assert not [word for word in known if not re.search(rf"[`{{ .]{word}[`:,}}]", manual)]


def test_the_man_page_and_the_completion_have_every_command_and_flag(rig):
    def completed(*words):
        script = (
            f'source {PACKAGE}/completion.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
            "_hilt; echo ${COMPREPLY[*]}"
        )
        return rig.execute(["bash", "-c", script, "bash", HILT, *words]).stdout.split()

    manual = subprocess.run(
        ["man", "--warnings", "-l", PACKAGE / "hilt.1"],
        capture_output=True,
        text=True,
        check=True,
        env={"PATH": os.environ["PATH"], "MANWIDTH": "200"},
    )
    commands = [word for word in completed("") if not word.startswith("-")]
    flags = {flag for name in commands for flag in completed(name, "--")}
    assert len(commands) == 9 and all(f"hilt {name}" in manual.stdout for name in commands)
    assert flags | {"--version", "--pty", "--tcp", "--can"} == set(
        re.findall("--[a-z-]+", manual.stdout)
    )
    assert completed("plants", "ba") == ["ball-beam"] and not manual.stderr


def test_includes_run_one_way():
    order = re.findall(r"^\| `([a-z/]+)` \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert {f"harness/{path.name}" for path in (ROOT / "harness").iterdir() if path.is_dir()} < set(
        order
    )
    for rank, folder in enumerate(order):
        for path in (ROOT / folder).rglob("*.[ch]"):
            for included in re.findall('#include "(.*)/', path.read_text()):
                assert included.startswith(tuple(order[: rank + 1])), (path, included)
