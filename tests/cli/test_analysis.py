"""`hilt analyze` against published figures and SciPy.

Most figures are from Williams and Lawrence, Linear State-Space Control Systems (Wiley, 2007), with
further digits from SciPy.
"""
import re

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from scipy import linalg
from support import SCENARIOS, SPRING, assert_roots, changed, example, roots


def pair(real, imaginary):
    return [complex(real, imaginary), complex(real, -imaginary)]


def named(model, **keys):
    return {"plant": {"model": model, **keys}}


def matrices(a, b, c=None, d=None):
    given = {
        key: np.array(m, float).tolist() for key, m in zip("ABCD", (a, b, c, d)) if m is not None
    }
    return named("state-space", **given)


def fraction(numerator, denominator):
    return named(
        "transfer-function",
        numerator=list(map(float, numerator)),
        denominator=list(map(float, denominator)),
    )


def assert_figures(found, rel=1e-5, **expected):
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=rel, abs=1e-9)


@pytest.mark.parametrize(
    "scenario, eigenvalues, stability",
    [
        (named("mass-spring"), pair(-0.5, 3.122499), "asymptotic"),
        (named("dc-servo"), [0, -1, -2], "marginal"),
        ({"plant": example("robot-joint")["plant"]}, [0, -201.717, -2132.58], "marginal"),
        (named("ball-beam"), [5.500545, -5.500545, *pair(0, 5.500545)], "unstable"),
        (named("two-mass"), pair(-0.5, 4.444097) + pair(-0.125, 2.232571), "asymptotic"),
        (
            named("three-mass"),
            pair(-0.902331, 6.656002) + pair(-0.523094, 5.087343) + pair(-0.141242, 2.653703),
            "asymptotic",
        ),
        (named("cart-pendulum"), [0, 0, 4.429447, -4.429447], "unstable"),
        (
            named("proof-mass", operating_point={"angle": "45 deg"}),
            [0, 0, *pair(0, 11.423418)],
            "unstable",
        ),
        (matrices(np.zeros((2, 2)), np.eye(2)), [0, 0], "marginal"),
        (fraction([1], [1, 0, 2, 0, 1]), 2 * pair(0, 1), "unstable"),
    ],
)
def test_eigenvalues_and_stability(rig, scenario, eigenvalues, stability):
    found = rig.json("analyze", scenario)
    assert_roots(found["eigenvalues"], eigenvalues, rtol=3e-6, atol=1e-7)
    assert found["stability"] == stability
    for value, vector in zip(roots(found["eigenvalues"]), map(roots, found["eigenvectors"])):
        assert_allclose(found["A"] @ vector, value * vector, atol=1e-6)


def test_the_ball_and_beam_is_trimmed_and_linearised(rig):
    found = rig.json("analyze", named("ball-beam", operating_point={"position": 0.25}))
    assert found["operating_point"]["torque"] == pytest.approx(2.219022, rel=1e-9)
    assert_allclose(
        [found["A"][1][2], found["A"][3][0], found["B"][3][0]],
        [-7.005471, -71.30763, 8.033677],
        rtol=1e-6,
    )
    assert_roots(found["eigenvalues"], [4.727628, -4.727628, *pair(0, 4.727628)])


@pytest.mark.parametrize(
    "model, point, state, rest",
    [
        ("ball-beam", {"position": 0.25}, [0.25, 0, 0, 0], 2.219022),
        ("cart-pendulum", {"position": 1, "angle": "180 deg"}, [1, 0, np.pi, 0], 0),
        ("proof-mass", {"angle": "45 deg"}, [0, 0, np.pi / 4, 0], 0),
        ("pendulum", {"angle": "90 deg"}, [np.pi / 2, 0], 3),
        ("pendulum", {"torque": 1.5}, [np.pi / 6, 0], 1.5),
    ],
)
def test_linear_models_are_exact_to_1e_8(rig, model, point, state, rest):
    found = rig.json("analyze", named(model, operating_point=point))
    a, b = oracle.linearised(getattr(oracle, model.replace("-", "_")), state, [rest])
    assert_allclose(np.hstack([found["A"], found["B"]]), np.hstack([a, b]), rtol=1e-8, atol=1e-8)
    assert found["operating_point"][found["inputs"][0]] == pytest.approx(rest, abs=1e-9)


def test_no_equilibrium(rig):
    path = rig.file(named("ball-beam", operating_point={"angle": 0.1}))
    rig.hilt("analyze", path).expect(2, "no equilibrium", "keeps changing")


@pytest.mark.parametrize(
    "scenario, expected",
    [
        (
            {**named("mass-spring"), "sensors": ["position"]},
            dict(
                final=0.1, rise_time=0.3668, peak_time=1.0061, overshoot=60.468, settling_time=7.317
            ),
        ),
        (
            fraction([3.32, 0, -162.8], [1, 24.56, 186.5, 457.8, 116.2]),
            dict(
                final=-1.40103,
                rise_time=7.70422,
                settling_time=14.1314,
                overshoot=0,
                undershoot=0.694831,
            ),
        ),
        (
            fraction([-1, 1], [1, 1, 1]),
            dict(overshoot=20.8713, undershoot=28.0187, rise_time=1.26611, settling_time=8.99301),
        ),
        (
            fraction([1], [1, 1, 0]),
            dict(final=None, rise_time=None, settling_time=None, overshoot=None),
        ),
    ],
)
def test_step_metrics(rig, scenario, expected):
    assert_figures(rig.json("analyze", scenario)["step"], rel=2e-4, **expected)


def test_margins(rig):
    found = rig.json("analyze", {**fraction([2], [1, 3, 2, 0]), "loop": {"rate": 20}})
    assert_figures(
        found["sampled"]["margins"],
        gain_margin_ratio=2.792786,
        phase_margin=31.54158,
        phase_crossover_frequency=1.363970,
        gain_crossover_frequency=0.749339,
        delay_margin=np.radians(31.54158) / 0.749339,
    )
    assert_figures(
        rig.json("analyze", fraction([50], [5, 10.25, 6.25, 1]))["margins"],
        phase_margin=-35.06198,
        gain_crossover_frequency=2.022473,
        gain_margin=20 * np.log10(0.23625),
        phase_crossover_frequency=1.118034,
    )
    assert_figures(
        rig.json("analyze", fraction([1], [1, 3, 3, 1]))["margins"],
        gain_margin=20 * np.log10(8),
        phase_crossover_frequency=3**0.5,
    )
    assert rig.json("analyze", fraction([1], [1, 1, 0]))["margins"]["gain_margin"] is None


@pytest.mark.parametrize(
    "scenario, numerator, denominator",
    [
        ({**named("dc-servo"), "sensors": ["angle"]}, [2], [1, 3, 2, 0]),
        (
            {**named("two-mass"), "sensors": ["position1"], "actuators": ["force2"]},
            [0.0125, 0.25],
            [1, 1.25, 25.25, 10, 100],
        ),
        (fraction([2, 3, 1], [1, 5, 6]), [2, 3, 1], [1, 5, 6]),
    ],
)
def test_transfer_functions_and_zeros(rig, scenario, numerator, denominator):
    found = rig.json("analyze", scenario)
    assert_allclose(found["transfer_matrix"][0][0]["numerator"], numerator, rtol=1e-9)
    assert_allclose(found["characteristic_polynomial"], denominator, atol=1e-9)
    assert_roots(found["zeros"], np.roots(numerator))


def test_two_masses_at_rest_and_in_free_motion(rig):
    found = rig.json("analyze", {**named("two-mass"), "sensors": ["position1", "position2"]})
    assert_allclose(np.array(found["dc_gain"]) @ [20, 10], [0.075, 0.125])
    trace = rig.run(
        {
            **named("two-mass", initial=[0.1, 0, 0.2, 0]),
            "controller": "none",
            "loop": {"rate": 1, "duration": 20},
        }
    ).trace
    assert_allclose(
        [trace[name][-1] for name in found["states"]],
        [0.0067235, -0.0114034, 0.0134470, -0.0228067],
        atol=1e-7,
    )


def test_modes_that_cannot_be_moved_or_seen(rig):
    found = rig.json("analyze", matrices([[0, 1, 0], [0, 0, 1], [-6, -11, -6]], [[0], [1], [-3]]))
    assert_figures(found["controllability"], rank=2, controllable=False, stabilisable=True)
    assert_roots(found["controllability"]["uncontrollable_modes"], [-3])
    assert "controllable" in found["controller_form"]["why_not"]

    found = rig.json("analyze", {**named("cart-pendulum"), "sensors": ["angle"]})
    assert_figures(found["observability"], rank=2, observable=False, detectable=False)
    assert "why_not" in found["modal_form"]


def test_a_hidden_unstable_mode(rig):
    found = rig.json("analyze", matrices([[0, 1], [1, 0]], [[-1], [1]], [[0, 1]]))
    assert_figures(found, stability="unstable", bibo_stable=True, minimal_order=1)
    assert_allclose([found["minimal"]["A"], found["dc_gain"]], [[[-1]], [[1]]])


def badly_scaled():
    scale = np.diag(10.0 ** np.array([-6, -3, 0, 2, 4, 7]))
    a = linalg.companion(np.poly([-1, -2, -3, -4, -5, -6]))
    return matrices(scale @ a @ np.linalg.inv(scale), scale[:, :1], np.linalg.inv(scale)[-1:])


@pytest.mark.parametrize(
    "scenario, order",
    [
        (fraction([1, 2, 1], [1, 6, 11, 6]), 2),
        (fraction(np.poly([-1] * 3), np.poly([-1] * 4 + [-2])), 2),
        ({**named("proof-mass", operating_point={"angle": "45 deg"}), "sensors": ["position"]}, 2),
        (badly_scaled(), 6),
        # The Kalman matrix of this one has a numerical rank far below its true one.
        (matrices(np.diag(-np.arange(1, 21)), np.ones((20, 1)), np.ones((1, 20))), 20),
    ],
)
def test_minimal_order(rig, scenario, order):
    found = rig.json("analyze", scenario)
    assert found["minimal_order"] == order
    assert found["controllability"]["rank"] == len(found["A"])


def test_the_lyapunov_solution_and_the_gramians(rig):
    found = rig.json("analyze", matrices([[0, 1], [-2, -3]], [[0], [1]], [[1, 0]]))
    assert_allclose(found["lyapunov"]["P"], [[1.25, 0.25], [0.25, 0.25]])
    assert_allclose(found["controllability"]["gramian"], [[1 / 12, 0], [0, 1 / 6]], atol=1e-12)
    assert_allclose(found["observability"]["gramian"], [[11 / 12, 1 / 4], [1 / 4, 1 / 12]])
    assert found["controllability"]["gramian_condition"] == pytest.approx(2)


def test_canonical_forms_and_the_sampled_model(rig):
    found = rig.json(
        "analyze",
        {
            **named("two-mass"),
            "sensors": ["position1"],
            "actuators": ["force2"],
            "loop": {"rate": 10},
        },
    )
    a, b, c = (np.array(found[key]) for key in "ABC")
    for name in "modal_form", "controller_form", "observer_form":
        form = {key: np.array(value) for key, value in found[name].items()}
        assert_allclose(a @ form["T"], form["T"] @ form["A"], atol=1e-9)
        assert_allclose(b, form["T"] @ form["B"], atol=1e-9)
        assert_allclose(c @ form["T"], form["C"], atol=1e-9)
    assert_allclose(found["controller_form"]["A"][3], [-100, -10, -25.25, -1.25])
    assert_allclose(found["observer_form"]["A"], np.transpose(found["controller_form"]["A"]))
    assert not np.any(np.array(found["modal_form"]["A"])[:2, 2:])
    assert_allclose(
        np.hstack([found["sampled"][key] for key in "AB"]),
        np.hstack(oracle.sampled((a, b), 0.1)),
        atol=1e-13,
    )


@pytest.mark.parametrize("delay", [0, 2])
def test_the_closed_loop_with_its_delay(rig, delay):
    scenario = changed(SPRING, loop={"delay_ticks": delay, "duration": 10})
    closed = rig.json("analyze", scenario)["closed_loop"]
    loop = oracle.Loop(oracle.SPRING, [[1, 0]], oracle.pid_law(30, 60, 8, 0.02, 0.01), 0.01, delay)
    assert_roots(closed["eigenvalues"], loop.eigenvalues())
    gain, phase = loop.margins()
    assert_figures(closed["margins"][0], gain_margin=gain, phase_margin=phase)
    overshoot = 100 * (np.max(rig.run(scenario).trace["position"]) / 0.1 - 1)
    assert_figures(closed["step"], rel=1e-4, final=1, overshoot=overshoot)


def test_fifty_states(rig):
    random = np.random.default_rng(1)
    a = random.normal(size=(50, 50)) - 8 * np.eye(50)
    found = rig.json(
        "analyze", matrices(a, random.normal(size=(50, 1)), random.normal(size=(1, 50)))
    )
    assert_roots(found["eigenvalues"], np.linalg.eigvals(a))
    assert found["minimal_order"] == 50


@pytest.mark.parametrize("subcommand", ["analyze", "design"])
def test_every_example_reads_on_a_terminal(rig, subcommand):
    for path in SCENARIOS.glob("*.yaml"):
        text = rig.hilt(subcommand, path).expect(0, "eigenvalues").text
        assert not re.search(r"\b(nan|inf|null)\b", text, re.I), text


@pytest.mark.parametrize("size", [1e-300, 1e-150, 1e150, 1e300])
def test_extreme_numbers_neither_abort_nor_print_nan(rig, size):
    scenario = {**matrices([[size, 1], [0, -size]], [[1], [size]]), "loop": {"rate": 10}}
    for controller in (
        None,
        {"state_feedback": {"lqr": {"Q": 1, "R": 1}}},
        {"pid": {"signal": "y1"}},
    ):
        for subcommand in "analyze", "design":
            done = rig.hilt(subcommand, rig.file(changed(scenario, controller=controller)))
            assert done.code in (0, 2) and not re.search(r"\bnan", done.text, re.I), done.text
