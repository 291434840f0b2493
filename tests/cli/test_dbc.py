"""`hilt dbc` against canmatrix, and the mapping's checks."""
import shutil

import canmatrix
import canmatrix.formats
import numpy as np
import pytest
from support import SCENARIOS, example

UNTIDY = """NS_ :
    BO_TX_BU_
    SG_MUL_VAL_
    BA_
BS_: 500 : 12,34
// BO_ 1 Commented: 8 X
CM_ BO_ 496 "A 5" disk, \\"quoted\\";  and a line that only looks like a message:
BO_ 2 Fake: 8 X
";
SIG_VALTYPE_ 2147485184 Pressure : 1;
BO_ 496 Engine : 8 X
 SG_ Enable : 7|1@0+ (1,0) [0|0] "-" X
 SG_ 2ndRadius : 6|6@0+ (1E-1,+0) [0|5] "m" X,Y
 SG_ Temperature : 0|12@0- (0.01,250) [229.52|270.47] "\u00b0K" X
 SG_ TooFar : 60|8@1+ (1,0) [0|0] "" X
 SG_ Comma : 24|8@1+ (0,5,0) [0|0] "" X
BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 X
 SG_ Lost : 0|8@1+ (1,0) [0|0] "" X
BO_ 2147485184 Short: 4 X
 SG_ Pressure : 0|32@1- (1,0) [-1.79769313486232E+308|1.79769313486232E+308] "" X
BO_ 1536 Paged: 4 X
 SG_ Outer M : 0|4@1+ (1,0) [0|0] "" X
 SG_ Inner m1M : 4|4@1+ (1,0) [0|0] "" X
 SG_ Deep m2 : 8|8@1+ (1,0) [0|0] "" X
 SG_ Plain m0 : 8|8@1- (-2,0) [0|0] "" X
BO_ 74565 Unflagged: 12 X
UNKNOWN_STATEMENT_ 1 2 3
SG_MUL_VAL_ 1536 Deep Inner 2-3, 7-7;
BA_ "SystemMessageLongSymbol" BO_ 2147485184 "MuchLongerName"
BA_ "VFrameFormat" BO_ 1536 14;"""


@pytest.mark.parametrize(
    "encoding, line_end",
    [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")],
)
def test_an_untidy_file(rig, encoding, line_end):
    path = rig.fresh(".dbc")
    path.write_bytes(UNTIDY.replace("\n", line_end).encode(encoding))
    found = rig.json(
        "dbc",
        path,
        "1F0#C006E00000000000",
        "00000600#0000C03F",
        "600#71.09.00.00",
        "600#41090000",
        "600#00FE0000",
    )
    assert [(m["name"], m["id"], m["extended"], m["fd"]) for m in found["messages"]] == [
        ("Engine", 496, False, False),
        ("MuchLongerName", 1536, True, False),
        ("Paged", 1536, False, True),
        ("Unflagged", 74565, True, True),
    ]
    assert [frame["signals"] for frame in found["frames"]] == [
        pytest.approx({"Enable": 1, "2ndRadius": 3.2, "Temperature": 250.55}),
        {"Pressure": 1.5},
        {"Outer": 1, "Inner": 7, "Deep": 9},
        {"Outer": 1, "Inner": 4},
        {"Outer": 0, "Plain": 4},
    ]
    assert found["messages"][0]["signals"][2]["unit"] == "\u00b0K"
    assert len(found["warnings"]) == 3
    rig.hilt("dbc", path).expect(0, "when Inner = 2-3, 7", f"{path.name}:15: TooFar")


def test_a_database_may_be_empty_but_another_kind_of_file_is_refused(rig):
    assert rig.json("dbc", 'VERSION ""\nBU_: Drive\n')["messages"] == []
    rig.hilt("dbc", SCENARIOS / "ball-beam.yaml").expect(2, "is it a DBC file?")


def random_database(random):
    lines = ['VERSION ""', "BU_: X"]
    for number in range(128):
        width, big_endian = number // 2 + 1, number % 2
        first = int(random.integers(0, 512 - width + 1))
        sign, factor = random.choice(["+", "-"]), random.choice([1, 0.25, -0.001])
        lines += [
            "",
            f"BO_ {number + 1} M{number}: 64 X",
            f" SG_ S : {first ^ 7 * big_endian}|{width}@{1 - big_endian}{sign} "
            f'({factor},{number % 3}) [0|0] "" X',
        ]
    return "\n".join(lines + ["", "SIG_VALTYPE_ 63 S : 1;", "SIG_VALTYPE_ 128 S : 2;", ""])


def test_random_frames_decode_as_canmatrix_decodes_them(rig):
    random = np.random.default_rng(5)
    generated = rig.fresh(".dbc")
    generated.write_text(random_database(random))
    for path in generated, SCENARIOS / "can/servo.dbc":
        frames = [
            (frame, random.bytes(frame.size))
            for _ in range(5)
            for frame in canmatrix.formats.loadp_flat(str(path)).frames
        ]
        words = [
            f"{f.arbitration_id.id:0{8 if f.arbitration_id.extended else 3}X}#{data.hex()}"
            for f, data in frames
        ]
        for (frame, data), found in zip(frames, rig.json("dbc", path, *words)["frames"]):
            expected = {name: float(s.phys_value) for name, s in frame.decode(data).items()}
            expected = {
                name: value if np.isfinite(value) else None for name, value in expected.items()
            }
            assert found == {"message": frame.name, "signals": pytest.approx(expected, rel=1e-12)}


@pytest.mark.parametrize(
    "words, phrase",
    [
        (["120#0102"], "has 2 bytes"),
        (["121#010203"], "no message"),
        (["120#0"], "two hex digits"),
        (["Setpoint"], "not a frame"),
    ],
)
def test_bad_frames(rig, words, phrase):
    rig.hilt("dbc", SCENARIOS / "can/servo.dbc", *words).expect(2, phrase)


@pytest.mark.parametrize(
    "setting, phrase",
    [
        ("board.dbc.sensors.angle=Feedback.Angel", "did you mean 'Angle'?"),
        ("board.dbc.sensors.angle=Angle", "Message.Signal"),
        ("board.dbc.sensors.angle=Feedback.Current", "cannot turn into rad"),
        ("board.dbc.sensors.speed={signal: Feedback.Angle, unit: rpm}", "shares bits"),
        ("board.dbc.sensors={angle: Feedback.Angle}", "needs 'speed: Message.Signal'"),
        ("board.dbc.actuators.voltage=Feedback.Counter", "hilt sends Feedback"),
        ("board.dbc.constants={Setpoint.Enable: 2}", "outside the range"),
        ("board.dbc.periods.Setpoint=70 ms", "whole number of ticks"),
        ("board.dbc.file=none.dbc", "cannot read"),
        ("loop.clock=lockstep", "own timer"),
        ("require=[{metric: late_replies, max: 0}]", "own timer"),
    ],
)
def test_a_bad_mapping(rig, setting, phrase):
    rig.hilt(
        "check", SCENARIOS / "can/dc-servo-dbc.yaml", "--board", "can:nosuch0", "--set", setting
    ).expect(2, phrase)


def test_only_what_the_scenario_uses_must_be_sound(rig):
    path = shutil.copy(SCENARIOS / "can/servo.dbc", rig.folder)
    text = open(path).read()
    scenario = rig.file(example("can/dc-servo-dbc"))
    open(path, "w").write(text.replace("Alive : 16|8", "Alive : 16|80"))
    rig.hilt("check", scenario).expect(0)
    open(path, "w").write(text.replace("Speed : 20|16", "Speed : 60|16"))
    rig.hilt("check", scenario).expect(2, "past the end of its message", "servo.dbc:15")
