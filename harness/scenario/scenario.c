#include "harness/scenario/scenario.h"

#include "harness/control/sampling.h"

#include <math.h>

const char *const clock_names[] = {"lockstep", "realtime", NULL};
const char *const controller_names[] = {"pid", "state_feedback", "state_space", "none", NULL};

uint32_t tick_at(const LoopSettings *loop, double time) {
    return (uint32_t)fmax(0, fmin(ceil((time - TIME_SLACK) * loop->rate), loop->ticks));
}

double overruns_allowed(const LoopSettings *loop) {
    return floor(loop->max_overruns * (loop->overruns_as_share ? loop->ticks : 1) + 1e-9);
}

bool scenario_requires(const Scenario *scenario, Metric metric) {
    for (size_t i = 0; i < scenario->requirement_count; i++) {
        if (scenario->requirements[i].metric == metric)
            return true;
    }
    return false;
}

bool scenario_loop_plant(Arena *arena, const Scenario *scenario, double period, System *plant) {
    return !scenario->plant.no_equilibrium &&
           system_in_loop(arena,
                          plant_linear_between(arena, &scenario->plant, scenario->sensors.signals,
                                               scenario->actuators.signals),
                          period, scenario->loop.delay_ticks, plant);
}

static void set_operating_point_and_limits(const Scenario *s, Controller *c) {
    const double *point = s->request.operating_point;
    for (size_t i = 0; i < c->references; i++)
        c->input_offset[i] = point[s->references.signals.at[i]];
    for (size_t i = 0; i < c->sensors; i++)
        c->input_offset[c->references + i] = point[s->sensors.signals.at[i]];
    for (size_t i = 0; i < c->commands; i++) {
        c->command_offset[i] = point[s->actuators.signals.at[i]];
        c->min[i] = s->actuators.flaws[i].min;
        c->max[i] = s->actuators.flaws[i].max;
    }
}

bool scenario_design(Arena *arena, const Scenario *scenario, double period, Design *design,
                     Error *error) {
    const ControllerRequest *request = &scenario->request;
    size_t references = scenario->references.signals.count;
    size_t sensors = scenario->sensors.signals.count;
    size_t commands = scenario->actuators.signals.count;
    *design =
        (Design){.controller = controller_new(arena, period, 0, references, sensors, commands)};
    switch (request->kind) {
    case CONTROLLER_PID:
        if (period == 0 && request->pid.kd != 0 && request->pid.filter == 0)
            design->incomplete =
                "a derivative with no filter exists only in sampled time; give loop.rate";
        else
            design->controller =
                controller_from_pid(arena, request->pid, period, references, sensors, commands);
        break;
    case CONTROLLER_STATE_SPACE:
        if (period == 0)
            design->incomplete = "a state_space controller is sampled, and needs loop.rate";
        else
            design->controller = controller_from_system(arena, request->law, references);
        break;
    case CONTROLLER_STATE_FEEDBACK:
        if (!feedback_design(arena, &request->plant, &request->feedback, period, &design->feedback,
                             error))
            return false;
        design->incomplete = design->feedback.incomplete;
        if (!design->incomplete)
            design->controller = design->feedback.controller;
        break;
    case CONTROLLER_UNDECLARED:
        design->incomplete = "the scenario has no 'controller' section; add one ('controller: "
                             "none' runs the plant open-loop), or name your board with --board";
        break;
    case CONTROLLER_NONE:
        break;
    }
    set_operating_point_and_limits(scenario, &design->controller);
    return (mat_is_finite(design->controller.output) && mat_is_finite(design->controller.change)) ||
           FAIL(error, "the controller's gains are too large to compute with");
}

double *scenario_parameters_at(Arena *arena, const Scenario *scenario, uint32_t tick) {
    double *values = arena_copy(arena, scenario->plant.parameters,
                                scenario->plant.parameter_names.count * sizeof(double));
    for (size_t i = 0; i < scenario->fault_count; i++) {
        const Fault *fault = &scenario->faults[i];
        if (fault->target != ON_PARAMETER || !fault_covers(fault, tick))
            continue;
        double *value = &values[fault->index];
        if (fault->kind == FAULT_GAIN)
            *value *= fault->value;
        else
            *value = fault->value + (fault->kind == FAULT_OFFSET ? *value : 0);
    }
    return values;
}
