"""`hilt design` against published figures and SciPy; see test_analysis.py for their source."""
import shutil
import subprocess

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from scipy import linalg
from support import ROOT, assert_close_traces, assert_roots, changed, example, roots
from test_analysis import matrices, named, pair


def companion(*last_row, b=1):
    return matrices([[0, 1, 0], [0, 0, 1], last_row], [[0], [0], [b]], [[1, 0, 0]])


def with_feedback(scenario, **feedback):
    return {**scenario, "controller": {"state_feedback": feedback}}


ONE_FORCE = {**named("two-mass"), "sensors": ["position1"], "actuators": ["force2"]}
STABILISABLE = matrices([[0, 1, 0], [0, 0, 1], [-6, -11, -6]], [[0], [1], [-3]])
DOUBLE_INTEGRATOR = matrices([[0, 1], [0, 0]], [[0], [1]])


@pytest.mark.parametrize(
    "scenario, feedback, expected",
    [
        (
            companion(0, -2, -3, b=2),
            dict(poles=[-4, -12, -13], observer={"poles": [-40, -120, -130]}),
            dict(K=[312, 127, 13], L=[287, 24737, 549215], input_gain=[312]),
        ),
        (
            named("torsion-shaft"),
            dict(lqr={"Q": 20, "R": 1}),
            dict(P=[83.1614, 0.249224, 0.249224, 2.04139]),
        ),
        (
            ONE_FORCE,
            dict(itae=2.8981024, observer={"speed": 10}),
            dict(K=[-144.641, -61.3851, 8.93788, 96.7203], L=[59.6102, 2755.90, 5969.69, 135494.9]),
        ),
        (
            ONE_FORCE,
            dict(lqr={"Q": 300, "R": 1}),
            dict(K=[3.079227, 6.514838, 0.217786, 11.768321]),
        ),
        (
            named("aero-attitude"),
            dict(poles=["-1+/-1j", f"-7+/-{51 ** 0.5}j"]),
            dict(K=[3.308401, 2.426816, 0.308401, 0.0199]),
        ),
        (
            companion(-18, -15, -2),
            dict(itae=2, tracking="integral"),
            dict(K=[3.6, -1.4, 2.2], integral_gain=[16]),
        ),
        (
            companion(-4, -4, -1),
            dict(itae=1, observer={"poles": [-1, -2, -3]}),
            dict(L=[5, 2, -20]),
        ),
        (
            companion(-4, -4, -1),
            dict(itae=1, observer={"order": "reduced", "poles": [-5, -5]}),
            dict(L=[9, 12]),
        ),
        (matrices([[0, 1], [100, 0]], [[0], [1]]), dict(poles=["-20+/-10j"]), dict(K=[600, 40])),
        (DOUBLE_INTEGRATOR, dict(poles=[-1, -1]), dict(K=[1, 2])),
        (
            DOUBLE_INTEGRATOR,
            dict(specification={"overshoot": "5 %", "settling_time": 2}),
            dict(K=[2.898102**2, 2 * 0.690107 * 2.898102]),
        ),
        (matrices([[0]], [[1]]), dict(specification={"time_constant": 0.25}), dict(K=[4])),
    ],
)
def test_known_gains(rig, scenario, feedback, expected):
    found = rig.json("design", with_feedback(scenario, **feedback))["continuous"]
    for key, values in expected.items():
        assert_allclose(np.ravel(found[key]), values, rtol=5e-6, err_msg=key)


@pytest.mark.parametrize(
    "polynomial",
    [
        [1, 1],
        [1, 1.4, 1],
        [1, 1.75, 2.15, 1],
        [1, 2.1, 3.4, 2.7, 1],
        [1, 2.8, 5, 5.5, 3.4, 1],
        [1, 3.25, 6.6, 8.6, 7.45, 3.95, 1],
    ],
)
def test_itae_polynomials(rig, polynomial):
    n = len(polynomial) - 1
    chain = matrices(np.eye(n, k=1), np.eye(n)[:, -1:])
    assert_allclose(
        rig.json("design", with_feedback(chain, itae=1))["continuous"]["K"], [polynomial[:0:-1]]
    )


@pytest.mark.parametrize(
    "scenario, feedback, poles",
    [
        (named("torsion-shaft"), dict(lqr={"Q": 20, "R": 1}), pair(-3.020697, 5.578944)),
        (STABILISABLE, dict(poles=["-2+/-2j"]), [*pair(-2, 2), -3]),
        (STABILISABLE, dict(poles=["-2+/-2j", -3]), [*pair(-2, 2), -3]),
        (named("two-mass"), dict(poles=[-2, -2, -2, -5]), [-2, -2, -2, -5]),
    ],
)
def test_the_poles_are_achieved(rig, scenario, feedback, poles):
    model = rig.json("analyze", scenario)
    gain = rig.json("design", with_feedback(scenario, **feedback))["continuous"]["K"]
    assert_allclose(
        np.poly(model["A"] - np.array(model["B"]) @ gain), np.poly(poles).real, rtol=1e-6
    )


def test_sampled_designs(rig):
    scenario = {**named("dc-servo"), "loop": {"rate": 100}}
    a, b = oracle.sampled(oracle.SERVO, 0.01)
    placed = rig.json("design", with_feedback(scenario, poles=[-4, -12, -13]))["sampled"]
    assert_allclose(placed["K"], oracle.place(a, b, [-4, -12, -13], 0.01), rtol=1e-8)
    assert_roots(placed["closed_loop_eigenvalues"], [-4, -12, -13])
    optimal = rig.json("design", with_feedback(scenario, lqr={"Q": [5, 1, 0], "R": 2}))["sampled"]
    assert_allclose(optimal["P"], linalg.solve_discrete_are(a, b, np.diag([5, 1, 0]), 2), rtol=1e-8)


@pytest.mark.parametrize("order, poles", [("full", [-20, -22, -24]), ("reduced", [-20, -22])])
def test_a_compensator_has_the_poles_of_both_its_halves(rig, order, poles):
    scenario = example("dc-servo")
    scenario["controller"]["state_feedback"]["observer"] = {"order": order, "poles": poles}
    law = rig.json("design", scenario)["sampled"]["compensator"]
    a, b, c, d = (np.array(law[key]) for key in "ABCD")
    loop = oracle.Loop(oracle.SERVO, [[1, 0, 0]], (a, b[:, 1:], c, d[:, 1:]), 0.01)
    assert_allclose(
        np.sort_complex(loop.eigenvalues()),
        np.sort_complex([*pair(-3, 2), -5, -6, *poles]),
        rtol=1e-6,
    )


def test_a_finite_horizon(rig):
    scenario = with_feedback(matrices([[0]], [[1]]), lqr={"Q": 1, "R": 1, "horizon": 1})
    schedule = rig.json("design", scenario)["continuous"]["schedule"]
    assert_allclose(
        [step["P"][0][0] for step in schedule],
        [np.tanh(1 - step["time"]) for step in schedule],
        atol=1e-9,
    )
    scenario["plant"]["initial"] = [1]
    trace = rig.run({**scenario, "loop": {"rate": 1000, "duration": 1}}).trace
    assert_allclose(trace["x1"], np.cosh(1 - trace["time"]) / np.cosh(1), atol=1e-3)


@pytest.mark.parametrize(
    "scenario, phrase",
    [
        (with_feedback(STABILISABLE, poles=[-4, -5, -6]), "the mode at -3 cannot be moved by u1"),
        (
            with_feedback(matrices(np.diag([1, -1]), [[0], [1]]), lqr={"Q": 1, "R": 1}),
            "the mode at 1 cannot be moved",
        ),
        (
            with_feedback(
                {**named("cart-pendulum"), "sensors": ["angle"]}, itae=3, observer={"speed": 3}
            ),
            "cannot be seen from angle",
        ),
        (with_feedback(DOUBLE_INTEGRATOR, poles=[-1]), "needs 2 poles"),
        (with_feedback(DOUBLE_INTEGRATOR, lqr={"Q": 1, "R": 0}), "R must be"),
        (with_feedback(DOUBLE_INTEGRATOR, lqr={"Q": [0, 1], "R": 1}), "Q"),
        (
            with_feedback({**DOUBLE_INTEGRATOR, "loop": {"rate": 1}}, poles=["-1+/-9j"]),
            "raise loop.rate",
        ),
        (
            with_feedback(
                {**named("mass-spring"), "references": {"velocity": 1}}, itae=1, tracking="integral"
            ),
            "velocity",
        ),
        (named("mass-spring"), "nothing to design"),
    ],
)
def test_an_impossible_request_says_why(rig, scenario, phrase):
    rig.hilt("design", rig.file(scenario)).expect(2, phrase)


def test_steering_with_least_energy(rig):
    found = rig.json("design", {**DOUBLE_INTEGRATOR, "steering": {"to": [1, 1], "duration": 1}})
    assert found["steering"]["energy"] == pytest.approx(2)
    assert_allclose(np.ravel(found["steering"]["inputs"]), np.linspace(4, -2, 201), atol=1e-9)


def test_steering_in_held_steps_is_a_table_that_arrives(rig):
    scenario = {
        **named("aero-attitude", initial={"angle": 1}),
        "steering": {"duration": 3, "steps": 4},
    }
    found = rig.json("design", scenario, "--table", "input.csv")["steering"]
    assert_allclose(
        np.ravel(found["inputs"]), [-3.046374, 1.821364, -0.011435, 0.0000496], atol=1e-6
    )
    trace = (
        rig.run(
            {
                **scenario,
                "loop": {"rate": 100, "duration": 4},
                "controller": "none",
                "disturbances": {"demand": {"table": "input.csv"}},
            }
        )
        .expect(0)
        .trace
    )
    assert trace["angle"][0] == 1 and np.max(abs(trace["angle"][300:])) < 1e-8


def test_an_ill_conditioned_gramian_is_not_inverted(rig):
    """The airframe in reversed time, whose Gramian over 3 s has entries near 1e19."""
    model = rig.json("analyze", named("aero-attitude"))
    scenario = {
        **matrices(-np.array(model["A"]), model["B"]),
        "steering": {"to": [1, 0, 0, 0], "duration": 3},
    }
    rig.hilt("design", rig.file(scenario)).expect(2, "Gramian")


BOARD_SOURCE = r"""
#include "my_law.h"
#include <stdio.h>

int main(void) {
    my_law_state state;
    float in[MY_LAW_REFERENCES + MY_LAW_SENSORS], out[MY_LAW_COMMANDS];
    my_law_reset(&state);
    for (long tick; scanf("%ld", &tick) == 1; fflush(stdout)) {
        for (int i = 0; i < MY_LAW_REFERENCES + MY_LAW_SENSORS; i++)
            if (scanf(",%f", &in[i]) != 1) return 1;
        if (tick == 0) my_law_reset(&state);
        my_law_step(&state, in, in + MY_LAW_REFERENCES, out);
        printf("%ld", tick);
        for (int i = 0; i < MY_LAW_COMMANDS; i++) printf(",%.9g", (double)out[i]);
        printf("\n");
    }
    return 0;
}
"""
SATURATING = {"force": {"min": -0.6, "max": 0.6}}


@pytest.mark.parametrize(
    "scenario",
    [
        *map(example, ["ball-beam", "dc-servo", "two-mass", "pendulum", "transfer-function"]),
        changed(example("mass-spring"), actuators=SATURATING),
        with_feedback(example("torsion-shaft"), lqr={"Q": 100, "R": 1, "horizon": 0.5}),
        changed(example("three-mass"), references=None),
    ],
    ids=lambda scenario: scenario["plant"]["model"],
)
def test_a_generated_header_and_the_reference_board_give_builtins_trace(rig, scenario):
    path = rig.file(changed(scenario, require=None))
    rig.hilt("design", path, "--header", "my-law.h").expect(0)
    (rig.folder / "board.c").write_text(BOARD_SOURCE.replace("my_law.h", "my-law.h"))
    strict = ["-O2", "-Wall", "-Wextra", "-Wpedantic", "-Wdouble-promotion", "-Werror", "board.c"]
    for compiler in ["g++", "-std=c++11", "-xc++"], ["gcc", "-std=c99"]:
        subprocess.run([*compiler, *strict, "-o", "board"], cwd=rig.folder, check=True)
    builtin = rig.run(path).expect(0)
    done = rig.run(path, "--board", "exec:./board", "--protocol", "text", "--clock", "lockstep")
    assert_close_traces(done.expect(0).trace, builtin.trace, 2e-4)
    with rig.pty_board(path) as board:
        assert (
            rig.run(path, "--board", board.address, "--clock", "lockstep").signals
            == builtin.signals
        )


def test_a_plant_library(rig):
    source = ROOT / "docs/examples/levitator"
    subprocess.run(
        [
            "gcc",
            "-shared",
            "-fPIC",
            "-I",
            ROOT / "plants",
            f"{source}.c",
            "-o",
            rig.folder / "levitator.so",
        ],
        check=True,
    )
    path = shutil.copy(f"{source}.yaml", rig.folder)
    rig.hilt("run", path).expect(2, "--allow-exec")
    rig.hilt("run", path, "--allow-exec").expect(0, "PASS")
    rig.hilt(
        "run", path, "--allow-exec", "--set", "controller=none", "--set", "plant.initial.gap=16 mm"
    ).expect(1, "the ball fell at")
    found = rig.json("analyze", rig.folder / "levitator.yaml", "--allow-exec")
    assert found["operating_point"]["current"] == pytest.approx(0.015 * (0.05 * 9.81 / 1e-4) ** 0.5)
    assert roots(found["eigenvalues"])[0] == pytest.approx((2 * 9.81 / 0.015) ** 0.5, rel=1e-8)


def test_lqr_on_states_of_very_different_sizes(rig):
    a = [
        [-1.3, 1400, -13, -0.25],
        [1e-4, 0.4, -2e-3, -2.5e-4],
        [0.036, 61, -1.4, 0.02],
        [-2.1, -9100, 3.3, -0.18],
    ]
    b = [[0.88], [-0.0026], [0.68], [-7.8]]
    scenario = with_feedback(matrices(a, b), lqr={"Q": 1, "R": 1})
    design = rig.json("design", changed(scenario, loop={"rate": 1000}))
    gain = np.transpose(b) @ linalg.solve_continuous_are(a, b, np.eye(4), np.eye(1))
    assert_allclose(design["continuous"]["K"], gain, rtol=1e-6)
    assert_allclose(design["sampled"]["K"], gain, rtol=0.01)
