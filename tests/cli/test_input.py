"""Files as people save them, and files past the limits."""
import os
import subprocess

import pytest
from support import HILT, SANITIZED, SPRING, changed

SCENARIO = """# Spring, at 20 \u00b0C
plant: {model: mass-spring}
loop: {rate: 1e2, duration: 1000ms}
references:
  position: {step: {at: 0.1, to: 0.05}}
controller:
  pid: {signal: position, kp: 30, ki: 60, kd: 8, filter: 20000 \u00b5s}
"""
CLEAN_TABLE = "time,position\n0,0\n0.5,0.25\n1,-0.125\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_scenario_in_any_encoding(rig, encoding, line_end):
    path = rig.fresh(".yaml")
    path.write_bytes(SCENARIO.replace("\n", line_end).encode(encoding))
    assert rig.run(path).expect(0).signals == rig.run(SCENARIO).signals


def test_the_locale_changes_no_number(rig):
    source = rig.folder / "comma.def"
    source.write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    )
    rig.execute(["localedef", "--force", "-i", source, "./comma"])
    env = {"LOCPATH": str(rig.folder), "LC_NUMERIC": "comma"}
    assert rig.execute(["/usr/bin/printf", "%.1f", "1"], env=env).stdout == "1,0"
    assert rig.run(SCENARIO, env=env).expect(0).signals == rig.run(SCENARIO).signals


def run_table(rig, content):
    path = rig.fresh(".csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return rig.run(changed(SPRING, references={"position": {"table": path.name}}, require=None))


@pytest.mark.parametrize(
    "content",
    [
        "time;position\r\n0;0\r\n0,5;0,25\r\n1;-0,125\r\n",
        "Bench test 3\n\nTime,POSITION\n0,0\n,\n0.5,0.25\n\n1,\u22120.125",
        "sep=;\ntime;position\n0;0\n0.5;0.25\n1;-0.125\n",
        '"time","position"\n"0","0"\n"0,5","0,25"\n"1","-0,125"\n',
        "time (ms)\tnote\tposition [mm]\n0\ta\t0\n500\tb\t250\n1000\tc\t-125\n",
        "# time position\n0 0\n5e-1  0.25\n1 -0.125\n",
        "position,time\n0,0\n0.25,0.5\n-0.125,1\n",
        "time,position,note\n(ms),[mm],\n0,0,a\n500,250,b\n1000,-125,c\n",
        "time,position,note\n-,-,\n0,0,a\n0.5,0.25,b\n1,-0.125,c\n",
        "ms;cm\n0;0\n500;25\n1000;-12,5\n",
        CLEAN_TABLE.encode("utf-16"),
    ],
)
def test_a_table_as_people_save_it(rig, content):
    assert run_table(rig, content).expect(0).signals == run_table(rig, CLEAN_TABLE).signals


@pytest.mark.parametrize(
    "content, phrase",
    [
        ("time,position\n0,0\n0,5,0,25\n", ".csv:3"),
        ("time,position\n0,0\n1,n/a\n", ".csv:3"),
        ("time,position\n1,0\n0,1\n", ".csv:3"),
        ("time,position\n0,0\n1,\n", ".csv:3"),
        ("time;position\n0;0,5\n1;1.234\n", ".csv:3"),
        ("time,a,b\n0,1,2\n", "column"),
        ("time,position\n#DIV/0!,5\n1,2\n", "row above"),
        ("time,position\n0,5\n#N/A,2\n", ".csv:3"),
        ("time,position\nn/a,5\n1,2\n", "row above"),
        ("time,position (kg)\n0,1\n", "kg"),
        ("", "no"),
        (b"PK\x03\x04\x00\x00\x00\x01\x00", ".csv"),
    ],
)
def test_an_ambiguous_table_is_refused(rig, content, phrase):
    run_table(rig, content).expect(2, phrase)


def peak_megabytes(rig, *words):
    """Through GNU time, since a child's peak starts from that of its parent."""
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", HILT, *words],
        cwd=rig.folder,
        capture_output=True,
        text=True,
        timeout=120,
    )
    return done, int(done.stderr.split()[-1]) / 1024


PLANT = "plant: {model: mass-spring}\n"
LAUGHS = "x-0: &a0 [1, 1]\n" + "".join(
    f"x-{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40)
)


@pytest.mark.parametrize(
    "text",
    [
        PLANT + "#" * 2**20,
        PLANT + "x-a: " + "[" * 400000,
        PLANT + LAUGHS,
        PLANT + "x-a: [" + "1," * 300000 + "]",
        PLANT + "".join(f"x-{i}: 1\n" for i in range(50000)),
        "plant: {model: transfer-function, numerator: [1], denominator: [%s]}" % ("1," * 5000),
        "plant: {model: state-space, A: [[1]], B: [[%s]]}" % ("1," * 33),
        PLANT + "loop: {rate: 2 MHz}",
        PLANT + "loop: {rate: 1 MHz, duration: 1 h}",
        PLANT + "sweep: {grid: {%s}}" % ", ".join(f"k{i}: [1, 2, 3, 4]" for i in range(40)),
        PLANT + "references: {position: {table: long.csv}}",
        PLANT + "references: {position: {table: /dev/zero}}",
    ],
    ids=[
        "size",
        "nesting",
        "aliases",
        "nodes",
        "keys",
        "states",
        "inputs",
        "rate",
        "ticks",
        "sweep",
        "line",
        "endless",
    ],
)
def test_past_a_limit_comes_a_refusal_in_little_memory(rig, text):
    (rig.folder / "long.csv").write_text("0," + "1" * 100000)
    done, megabytes = peak_megabytes(rig, "check", rig.file(text))
    assert done.returncode == 2 and any(
        word in done.stderr for word in ("limit", "at most", "between")
    )
    assert megabytes < (400 if SANITIZED else 80)


@pytest.mark.parametrize("flags", [(), ("--no-trace",)])
def test_memory_does_not_grow_with_the_run(rig, flags):
    short, long = (
        peak_megabytes(rig, "run", rig.file(changed(SPRING, loop={"duration": seconds})), *flags)[1]
        for seconds in (300, 3000)
    )
    assert long < 1.2 * short and (SANITIZED or long < 32)
    assert os.path.exists(rig.folder / "hilt-results/summary.json")
