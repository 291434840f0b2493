"""Eigenvalues and margins measured from boards in another process, against SciPy's."""
import numpy as np
import oracle
import pytest
from scipy import linalg
from support import (
    BOARD,
    SCENARIOS,
    SPRING,
    assert_roots,
    changed,
    command,
    example,
    read_csv,
    roots,
)

TWO_POSITIONS = [[1, 0, 0, 0], [0, 0, 1, 0]]


def state_feedback(period):
    gain = oracle.place(
        *oracle.sampled(oracle.BALL_BEAM, period), [-3 + 2j, -3 - 2j, -8, -9], period
    )
    return "ball-beam", oracle.BALL_BEAM, np.eye(4), oracle.static_law(gain)


def filtered_pid(period, gains=(30, 60, 8, 0.02)):
    return "mass-spring", oracle.SPRING, [[1, 0]], oracle.pid_law(*gains, period)


def observer(period, poles=(-3 + 2j, -3 - 2j, -5, -7), observer_poles=(-12, -15, -19)):
    c = [[1, 0, 0]]
    return (
        "dc-servo",
        oracle.SERVO,
        c,
        oracle.observer_law(oracle.SERVO, c, poles, observer_poles, period),
    )


def two_inputs(period):
    law = oracle.observer_law(
        oracle.TWO_MASS,
        TWO_POSITIONS,
        [-3 + 2j, -3 - 2j, -2 + 4j, -2 - 4j, -5, -7],
        [-11, -14, -17, -21],
        period,
    )
    return "two-mass", oracle.TWO_MASS, TWO_POSITIONS, law


SIGNALS = {
    "ball-beam": (["position", "velocity", "angle", "rate"], ["torque"]),
    "mass-spring": (["position"], ["force"]),
    "dc-servo": (["angle"], ["voltage"]),
    "cart-pendulum": (["position"], ["force"]),
    "two-mass": (["position1", "position2"], ["force1", "force2"]),
}


def probed(rig, case, rate=100, limit=None, require=None, clock="lockstep", probe=True, **board):
    """The scenario has no controller section. Gives the run and the true loop."""
    model, plant, c, law = case
    sensors, actuators = SIGNALS[model]
    scenario = changed(
        {
            "plant": {
                "model": model,
                "initial": {sensors[0]: 0.001 if model == "cart-pendulum" else 0.05},
            },
            "loop": {"rate": rate, "duration": 1, "max_overruns": "100 %"},
            "sensors": sensors,
            "actuators": {
                name: {"min": -limit, "max": limit} if limit else {} for name in actuators
            },
        },
        probe=probe,
        require=require,
    )
    done = rig.on_script(
        scenario, clock=clock, law=[m.tolist() for m in law], references=0, **board
    )
    return done, oracle.Loop(plant, c, law, 1 / rate, board.get("delay", 0))


def errors(done, loop):
    """The size, error and stated uncertainty of each eigenvalue below a tenth of the rate."""
    measured = done.result["eigenvalues"]["measured"]
    assert measured, done.text
    slow = [s for s in loop.eigenvalues() if abs(s) < 0.2 * np.pi / loop.period]
    nearest = [np.argmin(abs(roots(measured) - s)) for s in slow]
    return np.array(
        [
            (abs(s), abs(roots(measured)[i] - s), measured[i]["uncertainty"])
            for s, i in zip(slow, nearest)
        ]
    ).T


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("rate", [100, 300, 1000])
@pytest.mark.parametrize("make", [state_feedback, filtered_pid, observer, two_inputs])
def test_float32_controllers(rig, note, make, rate, delay):
    done, loop = probed(rig, make(1 / rate), rate, delay=delay)
    size, error, _ = errors(done.expect(0), loop)
    note("eigenvalue_error", np.max(error / size))
    assert np.max(error / size) < 0.005
    probe = done.result["probe"]
    assert (probe["controller"]["order"], probe["controller"]["delay_ticks"]) == (
        len(loop.law[0]),
        delay,
    )
    assert probe["stability"] == "stable" and probe["duration"] <= 30
    for actuator, found in enumerate(probe["margins"]):
        gain, phase = loop.margins(actuator)
        note("gain_error", abs(found["gain_margin"] - gain))
        note("phase_error", abs(found["phase_margin"] - phase))
        assert abs(found["gain_margin"] - gain) < 0.2 and abs(found["phase_margin"] - phase) < 1
        response = found["response"]
        assert response["gain"][30] == pytest.approx(
            20 * np.log10(abs(loop.gain(response["frequency"][30], actuator))), abs=0.05
        )


@pytest.mark.parametrize("rate", [100, 1000])
def test_a_pid_with_commands_of_ten_bits(rig, note, rate):
    done, loop = probed(rig, filtered_pid(1 / rate), rate, limit=20, quantum=40 / 1024)
    size, error, _ = errors(done, loop)
    note("ten_bit_error", np.max(error / size))
    assert np.max(error / size) < 0.05


def random_loop(random, period):
    """PIDs and observers, with their gain off by enough that some loops are unstable."""
    if random.random() < 0.6:
        case = filtered_pid(period, random.uniform([5, 10, 0.2, 0.01], [60, 250, 9, 0.05]))
    else:
        slow, fast = random.uniform([1.5, 8], [4, 14])
        case = observer(
            period,
            slow * np.array([-1 + 0.7j, -1 - 0.7j, -1.6, -2.2]),
            fast * np.array([-1, -1.3, -1.7]),
        )
    model, plant, c, (a, b, h, d) = case
    factor = np.exp(random.uniform(-1.2, 1.2))
    return model, plant, c, (a, b, factor * h, factor * d)


def test_the_uncertainty_holds_the_truth_over_100_random_loops(rig, note):
    random = np.random.default_rng(4)
    covered = unstable = 0
    for _ in range(100):
        rate, bits = int(random.choice([100, 100, 200, 500, 1000])), int(random.integers(8, 13))
        done, loop = probed(
            rig,
            random_loop(random, 1 / rate),
            rate,
            limit=50,
            quantum=100 / 2**bits,
            delay=int(random.integers(2)),
        )
        if np.max(loop.eigenvalues().real) > 0:
            unstable += 1
            assert done.result["probe"].get("stability") != "stable"
        if done.result["probe"]["identified"]:
            _, error, uncertainty = errors(done, loop)
            covered += bool(np.all(error <= uncertainty))
    note("covered", covered)
    note("unstable", unstable)
    assert covered >= 90 and unstable >= 10


def test_other_gains_fail_a_requirement_that_the_declared_ones_meet(rig):
    path = rig.file(changed(SPRING, require=[{"metric": "damping", "min": 0.7}]))
    rig.run(path).expect(0)
    board = command(BOARD, path, "--set", "controller.pid.kd=3")
    rig.run(path, "--board", f"exec:{board}", "--clock", "lockstep").expect(
        1, "another shape", "at the eigenvalue"
    )


def test_a_faint_integrator_of_the_wrong_sign_shows_through_rounding(rig):
    law = [np.asarray(matrix).tolist() for matrix in oracle.pid_law(30, -1, 8, 0.02, 0.01)]
    scenario = changed(
        SPRING, loop={"duration": 5}, require=[{"metric": "slowest_pole", "max": -0.5}]
    )
    result = rig.on_script(scenario, law=law, quantum=0.01).result
    assert result["verdict"] == "fail" and result["probe"]["controller"]["order"] == 2


def test_a_missing_mode_and_left_out_faults_are_pointed_out(rig):
    law = [np.asarray(matrix).tolist() for matrix in oracle.pid_law(30, 0, 8, 0.02, 0.01)]
    fault = {"at": 1, "sensor": "position", "kind": "gain", "value": 1.1}
    scenario = changed(SPRING, require=None, probe=True, faults=[fault])
    done = rig.on_script(scenario, law=law, quantum=0.02)
    done.expect(0, "fewer eigenvalues were found than designed", "faults out")


@pytest.mark.parametrize(
    "factors, delay, differences",
    [
        ([1, 1, 1, 1], 0, []),
        ([1, 1, 1, 1], 2, ["the board acts 2 ticks later than declared"]),
        (
            [1, 0.8, 1, 1],
            1,
            [
                "the board acts 1 tick later than declared",
                "the gain from velocity to torque is 0.8 times the declared one",
            ],
        ),
        ([1, 1, 1, 0], 0, ["the board has no gain from rate to torque"]),
    ],
)
def test_the_difference_is_named(rig, factors, delay, differences):
    law = state_feedback(0.01)[3]
    scenario = changed(
        example("ball-beam"),
        require=None,
        probe=True,
        references=None,
        controller={"state_feedback": {"gain": (-law[3]).tolist()}},
    )
    done = rig.on_script(
        scenario, law=[[], [], [[]], (law[3] * factors).tolist()], references=0, delay=delay
    )
    assert done.result["probe"]["differences"] == differences


def test_a_wrong_sample_time_moves_the_poles(rig):
    scenario = changed(SPRING, loop={"rate": 50}, probe=True, require=None)
    done = rig.on_script(scenario).expect(0, "wrong sample time")
    loop = oracle.Loop(oracle.SPRING, [[1, 0]], oracle.pid_law(30, 60, 8, 0.02, 0.01), 0.02)
    size, error, _ = errors(done, loop)
    assert np.max(error / size) < 0.005


def blind_cart(period):
    """No stable controller can balance the pendulum from the cart's position alone."""
    plant, c = oracle.linearised(oracle.cart_pendulum, np.zeros(4), [0]), [[1, 0, 0, 0]]
    law = oracle.observer_law(plant, c, [-2 + 1j, -2 - 1j, -4, -5, -1], [-6, -7, -8, -9], period)
    assert np.max(abs(np.linalg.eigvals(law[0]))) > 1.01
    return "cart-pendulum", plant, c, law


def runaway_integrator(period):
    model, plant, c, (a, b, h, d) = filtered_pid(period)
    return model, plant, c, (a + np.diag([2 * period, 0]), b, h, d)


def two_pids(period):
    """Each with an integrator and a filter of its own, at the very same poles."""
    laws = oracle.pid_law(900, 1500, 300, 0.02, period), oracle.pid_law(500, 900, 150, 0.02, period)
    return "two-mass", oracle.TWO_MASS, TWO_POSITIONS, [linalg.block_diag(*m) for m in zip(*laws)]


@pytest.mark.parametrize(
    "make, factor",
    [
        (state_feedback, -1),
        (filtered_pid, -1),
        (observer, 20),
        (blind_cart, -1),
        (runaway_integrator, 0.02),
    ],
)
def test_an_unstable_loop_is_reported_with_its_eigenvalue(rig, make, factor):
    model, plant, c, (a, b, h, d) = make(0.01)
    done, loop = probed(
        rig,
        (model, plant, c, (a, b, factor * h, factor * d)),
        limit=50,
        require=[{"metric": "slowest_pole", "max": 0}],
    )
    done.expect(1, "UNSTABLE")
    assert done.result["requirements"][0]["value"] == pytest.approx(
        np.max(loop.eigenvalues().real), rel=0.005
    )


@pytest.mark.parametrize(
    "case, settings, tolerance",
    [
        (runaway_integrator(0.01), {}, 0.005),
        (two_pids(0.01), {}, 0.005),
        (filtered_pid(0.01, (30, 60, 8, 0)), {}, 0.005),
        (filtered_pid(0.01), {"delay": 7}, 0.005),
        (filtered_pid(0.01), {"clamp": 0.02}, 0.005),
        (state_feedback(0.01), {"limit": 5, "quantum": 10 / 1024}, 0.05),
        (two_inputs(0.01), {"limit": 200, "quantum": 400 / 4096}, 0.05),
    ],
    ids=[
        "unstable controller",
        "shared poles",
        "no filter",
        "long delay",
        "undeclared limit",
        "rounded state feedback",
        "two rounded commands",
    ],
)
def test_awkward_controllers(rig, case, settings, tolerance):
    done, loop = probed(rig, case, **settings)
    size, error, _ = errors(done, loop)
    assert np.max(error / size) < tolerance, done.text
    assert done.result["probe"]["controller"]["order"] == len(loop.law[0])


@pytest.mark.parametrize(
    "case",
    [blind_cart(0.01), filtered_pid(0.01, (30, 0.03, 8, 0.02))],
    ids=["one degree of phase margin", "a pole slower than the probe"],
)
def test_poles_that_cannot_be_measured_closely_say_so(rig, case):
    size, error, uncertainty = errors(*probed(rig, case))
    assert np.all(error <= uncertainty) and np.max(uncertainty / size) > 0.1


def test_a_start_up_ramp_shows_as_the_mode_that_it_is(rig):
    done, loop = probed(rig, filtered_pid(0.01), start_up=0.3)
    assert_roots(
        done.result["eigenvalues"]["measured"],
        [*loop.eigenvalues(), 100 * np.log(0.99)],
        rtol=0.005,
    )


def test_the_uncertainty_holds_a_repeated_pole(rig):
    scenario = changed(
        example("ball-beam"),
        require=None,
        probe=True,
        references=None,
        controller={"state_feedback": {"poles": [-5, -5, -5, -5]}},
    )
    law = [[], [], [[]], (-np.array(rig.json("design", scenario)["sampled"]["K"])).tolist()]
    done = rig.on_script(scenario, law=law, references=0, quantum=8 / 1024)
    for found in done.result["eigenvalues"]["measured"]:
        assert abs(complex(found["re"], found["im"]) + 5) < found["uncertainty"]
    assert done.result["probe"]["stability"] == "stable"


def test_a_pid_that_must_first_find_its_operating_point(rig):
    scenario = changed(
        SPRING,
        probe=True,
        references={"position": 0.3},
        require=None,
        plant={"model": "mass-spring", "operating_point": {"position": 0.3}},
    )
    assert rig.on_script(scenario).expect(0).result["probe"]["differences"] == []


@pytest.mark.parametrize(
    "limit, board, phrase",
    [
        (None, {"relay": 1}, "relay"),
        (1, {"relay": 1}, "saturates"),
        (5, {"relay": 1}, "relay"),
        (None, {"clamp": 0}, "does not respond"),
    ],
)
def test_what_no_linear_model_explains_gets_no_poles(rig, limit, board, phrase):
    done, _ = probed(
        rig, filtered_pid(0.01), limit=limit, require=[{"metric": "damping", "min": 0}], **board
    )
    done.expect(3, "could not be identified", phrase)
    assert done.result["eigenvalues"]["measured"] is None


def test_a_limit_inside_the_uncertainty_does_not_pass(rig):
    coarse = dict(case=filtered_pid(0.01), limit=20, quantum=40 / 256)
    found = probed(rig, require=[{"metric": "slowest_pole", "max": 0}], **coarse)[0]
    value = found.expect(0).result["requirements"][0]["value"]
    done, _ = probed(rig, require=[{"metric": "slowest_pole", "max": value + 1e-4}], **coarse)
    done.expect(3, "inside the uncertainty", "probe.duration")


def test_the_probe_in_real_time(rig):
    done, loop = probed(rig, filtered_pid(0.01), clock="realtime", probe={"duration": 2})
    size, error, _ = errors(done.expect(0, "a probe of about"), loop)
    assert np.max(error / size) < 0.005


def test_the_probe_leaves_the_timed_run_alone_and_saves_its_own_data(rig):
    plain, probed_run = rig.run(SPRING), rig.run(changed(SPRING, probe={"amplitude": "2 mm"}))
    assert plain.signals == probed_run.signals
    assert plain.result["requirements"] == probed_run.result["requirements"]
    assert list(read_csv(probed_run.folder / "probe.csv")) == [
        "time",
        "position.sent",
        "force.command",
    ]
    assert probed_run.result["probe"]["amplitude"] == {"position": pytest.approx(0.002)}


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_defaults_suit_every_example(rig, path):
    result = rig.run(path, "--set", "probe=true").expect(0).result
    assert result["probe"]["duration"] <= 31 and result["probe"]["differences"] == []
    measured = roots(result["eigenvalues"]["measured"])
    for designed in roots(result["eigenvalues"]["designed"]):
        assert np.min(abs(measured - designed)) < 0.005 * abs(designed)
