#include "harness/scenario/units.h"
#include "tests/support.h"

#include <string.h>

#define SPRING "plant: {model: mass-spring}\n"
#define RUN SPRING "loop: {rate: 100, duration: 2}\n"

Test(units, quantities_become_si) {
    static const struct {
        const char *text, *unit;
        double value;
    } cases[] = {{"20ms", "s", 0.02},
                 {"1e-3", "s", 1e-3},
                 {"2 kHz", "Hz", 2000},
                 {"180 deg", "rad", M_PI},
                 {"90\u00B0", "rad", M_PI / 2},
                 {"250 \u00B5s", "s", 250e-6},
                 {"\u22123 mm", "m", -3e-3},
                 {"3 %", "%", 3},
                 {"3 %", "", 0.03},
                 {"60 rpm", "rad/s", 2 * M_PI},
                 {"5 N cm", "N m", 0.05},
                 {"010", "", 10},
                 {"36 km/h", "m/s", 10}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = 0;
        cr_assert(quantity_parse(test_arena(), cases[i].text, cases[i].unit, &value, &(Error){""}),
                  "%s", cases[i].text);
        ASSERT_NEAR(value, cases[i].value, 1e-14 * fabs(value));
    }
}

Test(scenario, errors_give_the_place_and_the_mend) {
    static const char *const cases[][2] = {
        {SPRING "loop:\n  rat: 100\n",
         "test.yaml:3:3: unknown key 'rat' in loop; did you mean 'rate'?"},
        {"plant: {model: mass-sprung}", "did you mean 'mass-spring'?"},
        {SPRING "loop: {rate: 10 ms}", "test.yaml:2:14: '10 ms' has a unit of the wrong kind"},
        {SPRING "loop: {rate: 1}\nloop: {rate: 2}", "line 2"},
        {SPRING "loop: {rate:100}", "space after the colon"},
        {SPRING "loop: {rate: 0,5}", "decimals with a point"},
        {SPRING "loop: {rate: .inf}", "not a finite decimal number"},
        {SPRING "loop: {rate: }", "value is missing"},
        {SPRING "loop:\n\trate: 1", "tab"},
        {SPRING "---\nloop: {rate: 1}", "document"},
        {SPRING "name: !ok x", "tag"},
        {SPRING "loop:\n\u00A0 rate: 1", "no-break space"},
        {SPRING "x-a: &a [*a]", "test.yaml:2:"},
        {SPRING "format: 2", "update hilt"},
        {"", "empty"},
        {"plant: {model: mass-spring, parameters: {mass: 0}}", "mass must be above zero"},
        {"plant: {model: ball-beam, initial: {position: 0.6}}", "outside the plant's limits"},
        {"plant: {model: state-space, A: [[0, 1]], B: [1]}", "must be square"},
        {"plant: {model: transfer-function, numerator: [1, 0, 0], denominator: [1, 1]}", "degree"},
        {"plant: {library: mine.so}", "--allow-exec"},
        {RUN "require: [{metric: overshoot, signal: position, max: 1}]", "has none"},
        {RUN "require: [{metric: peak, signal: position}]", "'min', 'max' or both"},
        {RUN "require: [{metric: peak, signal: position, to: 3, max: 1}]", "ends after the run"},
        {RUN "references: {position: 0}\nrequire: [{metric: overshoot, max: 1}]", "needs a step"},
        {RUN "references: {position: {sine: {amplitude: 1, offset: 1, period: 1}}}\n"
             "require: [{metric: overshoot, max: 1}]",
         "needs a step"},
        {RUN "references: {position: 1}\nrequire: [{metric: iae, from: 1, to: 1, max: 1}]",
         "only one tick"},
        {RUN "references: {position: 1e39}", "too large"},
        {SPRING
         "loop: {rate: 1000, duration: 100}\nfaults: [{at: 41, until: 81, link: both, kind: drop}, "
         "{at: 1, until: 41, link: both, kind: silence}]",
         "the one that begins at 1 s"},
        {RUN "faults: [{at: 5, sensor: position, kind: stuck}]", "covers no tick"},
        {RUN "faults: [{at: 1, sensor: position, kind: delay, value: 15 ms}]",
         "whole number of ticks"},
        {SPRING "controller: {state_feedback: {poles: [-1+1j, -2]}}", "add -1-1j"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *refusal = refusal_of(cases[i][0]);
        cr_expect(strstr(refusal, cases[i][1]) && text_after(refusal, "test.yaml:"),
                  "'%s' lacks '%s'", refusal, cases[i][1]);
    }
}

Test(scenario, matrices_in_every_spelling) {
    static const char *const spellings[] = {
        "[[0, 1], [-2, -3]]",
        "[0 1; -2 -3]",
        "'[0, 1; -2, -3]'",
        "|\n    0     1\n    -2    -3",
        "|\n    1.0e+03 *\n\n    0  0.0010\n    -0.0020  -0.0030",
        "[[0, 1], [\u22122, \u22123]]"};
    for (size_t i = 0; i < COUNT(spellings); i++) {
        const Scenario *s = scenario_from(arena_format(
            test_arena(), "plant:\n  model: state-space\n  B: [0; 1]\n  A: %s\n", spellings[i]));
        assert_matrix_near(s->plant.matrices.A, MATRIX(2, 2, 0, 1, -2, -3), 1e-15);
    }
}

Test(scenario, poles_in_every_spelling) {
    static const char *const spellings[] = {"[-3+2j, -3-2j]", "[-3+2i, -3-2i]",
                                            "[-3 + 2i, -3 - 2i]", "[-3 +/- 2j]",
                                            "[\u22123\u00B12j]"};
    for (size_t i = 0; i < COUNT(spellings); i++) {
        const Scenario *s = scenario_from(arena_format(
            test_arena(), SPRING "controller: {state_feedback: {poles: %s}}", spellings[i]));
        assert_matrix_near(s->design.feedback.K, MATRIX(1, 2, 3, 5), 1e-12);
    }
}

Test(scenario, a_step_at_the_start_goes_from_where_the_plant_is) {
    const Scenario *s = scenario_from(
        "plant: {model: mass-spring, initial: {position: 3}}\nloop: {rate: 100, duration: 1}\n"
        "references: {position: {step: {to: 1}}}\nrequire: [{metric: overshoot, max: 1}]");
    cr_assert(s->requirements[0].step_from == 3 && s->requirements[0].step_to == 1);
}

Test(scenario, anchors_and_merge_keys) {
    const Scenario *s = scenario_from(
        SPRING "x-base: &base {rate: 50, duration: 1}\nloop: {<<: *base, duration: 2}");
    cr_assert(s->loop.rate == 50 && s->loop.ticks == 101);
}

Test(waveform, each_shape_has_its_closed_form) {
    const struct {
        const char *shape;
        double time, value;
    } cases[] = {
        {"2", 0, 2},
        {"{step: {at: 1, from: 1, to: 3}}", 0.99, 1},
        {"{step: {at: 1, from: 1, to: 3}}", 1, 3},
        {"{ramp: {at: 1, to: 4, duration: 2}}", 1.5, 1},
        {"{ramp: {to: 4, slope: 8}}", 1, 4},
        {"{pulse: {at: 1, duration: 0.5, amplitude: 2}}", 1.49, 2},
        {"{pulse: {at: 1, duration: 0.5, amplitude: 2}}", 1.5, 0},
        {"{square: {amplitude: 2, period: 1, offset: 1}}", 0.5, -1},
        {"{sine: {amplitude: 2, frequency: 0.25, phase: 30 deg}}", 1, sqrt(3)},
        {"{chirp: {amplitude: 1, from: 1, to: 3, duration: 2}}", 0.5, sin(2 * M_PI * 0.625)},
        {"{table: [[0, 0], [2, 1]]}", 0.5, 0.25},
        {"{table: {points: [[0, 0], [2, 1]], interpolation: hold}}", 1.9, 0},
        {"[1, {step: {to: 2}}]", 0, 3}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const Scenario *s = scenario_from(
            arena_format(test_arena(), RUN "references: {position: %s}", cases[i].shape));
        assert_near(waveform_value(&s->references.at[0], cases[i].time), cases[i].value, 1e-12,
                    cases[i].shape);
    }
}
