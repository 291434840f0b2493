"""What every link must do. A test class inherits this, and gives it a `link` fixture.

`link(scenario)` is a context in which a reference board runs that scenario's controller. It gives
a function that runs hilt against it with further flags.
"""
from support import SPRING, assert_close_traces, changed

SHORT = changed(SPRING, loop={"duration": 0.6}, require=None)
NOISY = {"position": {"noise": 1e-3}}
LINK_FAULTS = [
    {"at": 0.1, "until": 0.5, "link": "to_board", "kind": "drop", "probability": 0.2},
    {"at": 0.1, "until": 0.5, "link": "both", "kind": "corrupt", "probability": 0.1},
    {"at": 0.15, "until": 0.25, "link": "both", "kind": "duplicate"},
    {"at": 0.3, "until": 0.4, "link": "both", "kind": "delay", "value": 0.02},
    {"at": 0.52, "until": 0.55, "link": "from_board", "kind": "silence"},
]
WIDE = {
    "plant": {"model": "three-mass", "initial": {"position1": 0.1}},
    "loop": {"rate": 50, "duration": 0.5, "delay_ticks": 2},
    "references": {"position1": 0.01, "position2": 0.02, "position3": -0.01},
    "controller": {"state_feedback": {"lqr": {"Q": 10, "R": 1}, "tracking": "integral"}},
}


def assert_same_run(run, builtin):
    if run.result["board"]["protocol"] == "text":  # it has 18 decimals, and not every bit
        assert_close_traces(run.trace, builtin.trace, 1e-9)
    else:
        assert run.signals == builtin.signals


class Conformance:
    def test_each_run_resets_the_controller_and_equals_builtin(self, rig, link):
        scenario = changed(SHORT, sensors=NOISY)
        with link(scenario) as run:
            for _ in range(2):
                assert_same_run(run("--clock", "lockstep").expect(0), rig.run(scenario))

    def test_many_signals_and_a_delay(self, rig, link):
        with link(WIDE) as run:
            assert_same_run(run("--clock", "lockstep").expect(0), rig.run(WIDE))

    def test_injected_faults_are_the_same_and_counted_apart(self, rig, link):
        scenario = changed(SHORT, faults=LINK_FAULTS)
        builtin = rig.run(scenario)
        with link(scenario) as run:
            done = run("--clock", "lockstep").expect(0)
        assert_same_run(done, builtin)
        losses = done.result["link"]
        assert losses["injected"] == builtin.result["link"]["injected"]
        assert all(losses["injected"].values())
        assert losses["damaged_frames"] == losses["missing_answers"] == 0

    def test_real_time_equals_lockstep_when_no_answer_is_late(self, rig, link):
        """With a whole second to answer in, which no stall of this machine uses up."""
        scenario = changed(
            SHORT,
            controller={"pid": {"kp": 1, "ki": 1}},
            sensors=NOISY,
            loop={"rate": 10, "duration": 1.5, "delay_ticks": 9, "max_overruns": "100 %"},
        )
        with link(scenario) as run:
            done = run().expect(0, "realtime")
        assert done.result["timing"]["late_replies"] == 0
        assert done.result["timing"]["wall_time"] >= 1.5
        assert_same_run(done, rig.run(scenario))

    def test_the_probe_finds_the_designed_eigenvalues(self, rig, link):
        with link(changed(SHORT, probe={"duration": 2})) as run:
            result = run("--clock", "lockstep").expect(0).result
        assert result["probe"]["differences"] == []
        assert len(result["eigenvalues"]["measured"]) == 4

    def test_a_board_with_other_signals_is_refused_before_any_tick(self, rig, link):
        with link(SHORT) as run:
            done = run(
                "--set",
                "sensors=[position, velocity]",
                "--set",
                "board.connect_timeout=2",
                "--set",
                "controller=none",
                "--clock",
                "lockstep",
            )
        assert done.expect(3, "position;position;force").result["timing"]["ticks"] == 0
