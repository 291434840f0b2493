#include "harness/analysis/analysis.h"

static json_t *observer_json(const Observer *o) {
    return json_pack("{so so so so so}", "F", json_matrix(o->F), "G", json_matrix(o->G), "H",
                     json_matrix(o->H), "M", json_matrix(o->M), "N", json_matrix(o->N));
}

static void put_feedback(json_t *object, const Feedback *f) {
    json_put(object, "K", json_matrix(f->K));
    json_put(object, "integral_gain", json_matrix(f->integral_gain));
    json_put(object, "input_gain", json_matrix(f->input_gain));
    json_put(object, "poles", json_roots(f->poles, NULL));
    json_put(object, "P", json_matrix(f->P));
    json_put(object, "riccati_residual", json_figure(f->residual));
    json_put(object, "L", json_matrix(f->observer.L));
    json_put(object, "observer_poles",
             f->observer.L.at ? json_roots(f->observer_poles, NULL) : json_null());
    json_put(object, "observer", f->observer.L.at ? observer_json(&f->observer) : json_null());
    json_t *schedule = json_put(object, "schedule", f->schedule_count ? json_array() : json_null());
    for (size_t i = 0; i < f->schedule_count; i++)
        json_put(schedule, NULL,
                 json_pack("{so so so}", "time", json_figure(f->schedule[i].time), "K",
                           json_matrix(f->schedule[i].K), "P", json_matrix(f->schedule[i].P)));
}

static json_t *one_design(Arena *arena, const Scenario *s, const Design *design, double period) {
    json_t *object = json_object();
    System plant;
    System closed;
    Roots poles;
    if (period > 0)
        json_put(object, "period", json_figure(period));
    if (s->request.kind == CONTROLLER_STATE_FEEDBACK)
        put_feedback(object, &design->feedback);
    json_put(object, "compensator",
             design->incomplete
                 ? json_pack("{so}", "why_not", json_text(arena, design->incomplete))
                 : json_put_system(json_object(), controller_law(arena, &design->controller)));
    bool closes =
        !design->incomplete && scenario_loop_plant(arena, s, period, &plant) &&
        loop_closed(arena, plant, controller_feedback_law(arena, &design->controller), &closed) &&
        system_poles(arena, closed, &poles);
    json_put(object, "closed_loop_eigenvalues", closes ? json_roots(poles, NULL) : json_null());
    return object;
}

static json_t *continuous_json(Arena *arena, const Scenario *s) {
    Design design;
    Error why;
    return scenario_design(arena, s, 0, &design, &why)
               ? one_design(arena, s, &design, 0)
               : json_pack("{so}", "why_not", json_text(arena, why.text));
}

static bool steer(Arena *arena, const Scenario *s, Steering *steering, Error *error) {
    System system =
        plant_linear_between(arena, &s->plant, s->sensors.signals, s->actuators.signals);
    Channel channel = {
        "moved by", names_join(arena, plant_names(arena, &s->plant, s->actuators.signals), ", ")};
    bool found = s->steering.steps ? steer_in_steps(arena, system, s->steering.request,
                                                    s->steering.steps, channel, steering, error)
                                   : steer_least_energy(arena, system, s->steering.request, channel,
                                                        steering, error);
    return found || FAIL(error, "%s: %s", s->path, error->text);
}

static json_t *steering_json(const Steering *steering) {
    return json_pack("{sb so so so so}", "held", steering->held, "interval",
                     json_figure(steering->interval), "energy", json_figure(steering->energy),
                     "condition", json_figure(steering->condition), "inputs",
                     json_matrix(steering->inputs));
}

json_t *design_json(Arena *arena, const Scenario *s, Steering *steering, Error *error) {
    const Plant *plant = &s->plant;
    bool has_controller = s->request.kind < CONTROLLER_NONE;
    if (!has_controller && !s->steering.wanted) {
        error_set(error,
                  "%s: there is nothing to design; add a 'controller' or a 'steering' section",
                  s->path);
        return NULL;
    }
    if (s->steering.wanted && !steer(arena, s, steering, error))
        return NULL;
    json_t *document = json_kept(
        arena,
        json_pack("{si so so}", "format", RESULT_FORMAT, "name", json_text(arena, s->name),
                  "controller",
                  json_text(arena, has_controller ? controller_names[s->request.kind] : NULL)));
    json_put(document, "states",
             json_names(arena, plant_names(arena, plant, indices_range(arena, 0, plant->states))));
    json_put(document, "references",
             json_names(arena, plant_names(arena, plant, s->references.signals)));
    json_put(document, "sensors", json_names(arena, plant_names(arena, plant, s->sensors.signals)));
    json_put(document, "actuators",
             json_names(arena, plant_names(arena, plant, s->actuators.signals)));
    json_t *rest = json_put(document, "feedforward", json_object());
    for (size_t i = 0; i < s->actuators.signals.count; i++)
        json_put(rest, plant->signals.items[s->actuators.signals.at[i]],
                 json_figure(plant->operating_point[s->actuators.signals.at[i]]));
    json_put(document, "continuous", has_controller ? continuous_json(arena, s) : json_null());
    json_put(document, "sampled",
             has_controller && s->loop.period > 0 ? one_design(arena, s, &s->design, s->loop.period)
                                                  : json_null());
    json_put(document, "steering", s->steering.wanted ? steering_json(steering) : json_null());
    return document;
}
