#include "harness/analysis/analysis.h"

#include "harness/analysis/properties.h"
#include "harness/control/decompose.h"
#include "harness/control/sampling.h"

static Indices only(Arena *arena, size_t index) {
    return indices_range(arena, index, 1);
}

static json_t *named(json_t *object, const char *key, const Plant *plant, size_t signal) {
    json_put(object, key, json_string(plant->signals.items[signal]));
    return object;
}

static json_t *margins_of(Arena *arena, System loop) {
    Margins margins;
    return loop_margins(arena, loop, &margins)
               ? json_margins(margins)
               : json_pack("{ss}", "why_not", "the loop's response cannot be computed");
}

/* From the only actuator to the first signal with a reference, or else to the first sensor. */
static void put_single_loop(Arena *arena, json_t *document, const Scenario *s, System *single) {
    size_t output = s->sensors.signals.count > 1 && s->references.signals.count
                        ? s->references.signals.at[0]
                        : s->sensors.signals.at[0];
    size_t input = s->actuators.signals.at[0];
    if (s->actuators.signals.count > 1) {
        json_put(document, "step", json_null());
        json_put(document, "margins", json_null());
        return;
    }
    *single = plant_linear_between(arena, &s->plant, only(arena, output), only(arena, input));
    named(named(json_put(document, "step", step_json(arena, *single)), "input", &s->plant, input),
          "output", &s->plant, output);
    json_put(document, "margins", margins_of(arena, *single));
}

static json_t *sampled_json(Arena *arena, System system, System single, double period) {
    Roots z;
    if (period == 0 || !system_sample(arena, system, period, &system) ||
        !mat_eigenvalues(arena, system.A, &z))
        return json_null();
    json_t *object = json_put_system(json_pack("{so}", "period", json_figure(period)), system);
    json_put(object, "z", json_complexes(z));
    json_put(object, "margins",
             single.A.at && system_sample(arena, single, period, &single)
                 ? margins_of(arena, single)
                 : json_null());
    return object;
}

/* From the references to their signals. */
static bool reference_loop(Arena *arena, const Scenario *s, System *closed) {
    Indices references = indices_range(arena, 0, s->references.signals.count);
    Indices signals = indices_range(arena, 0, scenario_sample_size(s));
    for (size_t i = 0; i < signals.count; i++)
        signals.at[i] = i < references.count ? s->references.signals.at[i]
                                             : s->sensors.signals.at[i - references.count];
    Matrix fed_back = mat_identity(arena, signals.count);
    mat_paste(fed_back, 0, 0, mat_zeros(arena, references.count, references.count));
    System plant;
    if (!system_in_loop(arena,
                        plant_linear_between(arena, &s->plant, signals, s->actuators.signals),
                        s->loop.period, s->loop.delay_ticks, &plant) ||
        !system_feedback(arena,
                         system_series(arena, controller_law(arena, &s->design.controller), plant),
                         fed_back, closed))
        return false;
    *closed = system_select(arena, *closed, references, references);
    return true;
}

static bool put_closed_loop(Arena *arena, json_t *document, const Scenario *s) {
    if (s->request.kind >= CONTROLLER_NONE || s->design.incomplete) {
        json_put(document, "closed_loop",
                 s->request.kind >= CONTROLLER_NONE
                     ? json_null()
                     : json_pack("{so}", "why_not", json_text(arena, s->design.incomplete)));
        return true;
    }
    json_t *object =
        json_put(document, "closed_loop",
                 json_pack("{so so}", "period",
                           s->loop.period > 0 ? json_figure(s->loop.period) : json_null(),
                           "delay_ticks", json_count(s->loop.delay_ticks)));
    System feedback = controller_feedback_law(arena, &s->design.controller);
    System closed;
    System plant;
    System loop;
    if (!reference_loop(arena, s, &closed) ||
        !scenario_loop_plant(arena, s, s->loop.period, &plant) ||
        !put_dynamics(arena, object, closed))
        return false;
    json_put(object, "step",
             closed.D.rows ? named(step_json(arena, system_select(arena, closed, only(arena, 0),
                                                                  only(arena, 0))),
                                   "output", &s->plant, s->references.signals.at[0])
                           : json_null());
    json_t *margins = json_put(object, "margins", json_array());
    for (size_t i = 0; i < plant.B.cols; i++) {
        if (!loop_at_actuator(arena, plant, feedback, i, &loop))
            return false;
        named(json_put(margins, NULL, margins_of(arena, loop)), "actuator", &s->plant,
              s->actuators.signals.at[i]);
    }
    json_put_system(object, closed);
    return true;
}

static void put_signals(Arena *arena, json_t *document, const Scenario *s) {
    const Plant *plant = &s->plant;
    json_put(document, "states",
             json_names(arena, plant_names(arena, plant, indices_range(arena, 0, plant->states))));
    json_put(document, "inputs",
             json_names(arena, plant_names(arena, plant, s->actuators.signals)));
    json_put(document, "outputs", json_names(arena, plant_names(arena, plant, s->sensors.signals)));
    json_t *point = json_put(document, "operating_point", json_object());
    for (size_t i = 0; i < plant->signals.count; i++)
        json_put(point, plant->signals.items[i], json_figure(plant->operating_point[i]));
}

json_t *analysis_json(Arena *arena, const Scenario *s, Error *error) {
    if (s->plant.no_equilibrium) {
        error_set(error, "%s: %s", s->path, s->plant.no_equilibrium);
        return NULL;
    }
    json_t *document = json_kept(arena, json_pack("{si so so}", "format", RESULT_FORMAT, "name",
                                                  json_text(arena, s->name), "plant",
                                                  json_text(arena, s->plant.model)));
    System system =
        plant_linear_between(arena, &s->plant, s->sensors.signals, s->actuators.signals);
    System single = {0};
    put_signals(arena, document, s);
    json_put_system(document, system);
    if (put_dynamics(arena, document, system) && put_algebra(arena, document, system) &&
        put_structure(arena, document, system)) {
        put_forms(arena, document, system);
        put_single_loop(arena, document, s, &single);
        json_put(document, "sampled", sampled_json(arena, system, single, s->loop.period));
        if (put_closed_loop(arena, document, s))
            return document;
    }
    error_set(error,
              "%s: the model's numbers are too large or too ill-conditioned to analyse; scale its "
              "states, and check its parameters",
              s->path);
    return NULL;
}
