#include "harness/control/controller.h"

#include <math.h>
#include <stdint.h>

Controller controller_new(Arena *arena, double period, size_t states, size_t references,
                          size_t sensors, size_t commands) {
    size_t inputs = references + sensors;
    Controller controller = {.period = period,
                             .states = states,
                             .references = references,
                             .sensors = sensors,
                             .commands = commands,
                             .output = mat_zeros(arena, commands, states + inputs),
                             .change = mat_zeros(arena, states, states + inputs + commands),
                             .start = mat_zeros(arena, states, inputs),
                             .integrator = NEW(arena, bool, states),
                             .input_offset = NEW(arena, double, inputs),
                             .command_offset = NEW(arena, double, commands),
                             .min = NEW(arena, double, commands),
                             .max = NEW(arena, double, commands)};
    for (size_t i = 0; i < commands; i++) {
        controller.min[i] = -INFINITY;
        controller.max[i] = INFINITY;
    }
    return controller;
}

Controller controller_from_system(Arena *arena, System law, size_t references) {
    Controller controller = controller_new(arena, law.period, law.A.rows, references,
                                           law.D.cols - references, law.D.rows);
    controller.output = mat_beside(arena, law.C, law.D);
    mat_paste(controller.change, 0, 0, mat_beside(arena, mat_shift(arena, law.A, -1), law.B));
    return controller;
}

/* Adds factor * (reference - sensor), or only the sensor's share, to a row over w. */
static void add_error(const Controller *controller, const Pid *pid, double *row, double factor,
                      bool with_reference) {
    if (with_reference && pid->reference != SIZE_MAX)
        row[controller->states + pid->reference] += factor;
    row[controller->states + controller->references + pid->sensor] -= factor;
}

Controller controller_from_pid(Arena *arena, Pid pid, double period, size_t references,
                               size_t sensors, size_t commands) {
    size_t states = (size_t)(pid.ki != 0) + (size_t)(pid.kd != 0);
    Controller c = controller_new(arena, period, states, references, sensors, commands);
    double *command = &AT(c.output, pid.command, 0);
    double step = period > 0 ? period : 1;
    add_error(&c, &pid, command, pid.kp + pid.ki * period, true);
    if (pid.ki != 0) {
        c.integrator[0] = true;
        command[0] = pid.ki;
        add_error(&c, &pid, &AT(c.change, 0, 0), step, true);
    }
    if (pid.kd != 0) {
        /* The state trails the differentiated signal, and the derivative is their gap. */
        size_t trail = states - 1;
        double rate = 1 / (pid.filter + period);
        command[trail] = -pid.kd * rate;
        add_error(&c, &pid, command, pid.kd * rate, pid.derivative_on_error);
        AT(c.change, trail, trail) = -step * rate;
        add_error(&c, &pid, &AT(c.change, trail, 0), step * rate, pid.derivative_on_error);
        if (!pid.derivative_on_error)
            AT(c.start, trail, references + pid.sensor) = -1;
    }
    return c;
}

System controller_law(Arena *arena, const Controller *c) {
    size_t n = c->states;
    size_t inputs = c->references + c->sensors;
    Matrix change =
        mat_mul(arena, c->change, mat_above(arena, mat_identity(arena, n + inputs), c->output));
    return (System){mat_shift(arena, mat_block(arena, change, 0, 0, n, n), c->period > 0 ? 1 : 0),
                    mat_block(arena, change, 0, n, n, inputs),
                    mat_block(arena, c->output, 0, 0, c->commands, n),
                    mat_block(arena, c->output, 0, n, c->commands, inputs), c->period};
}

System controller_feedback_law(Arena *arena, const Controller *c) {
    return system_select(arena, controller_law(arena, c), indices_range(arena, 0, c->commands),
                         indices_range(arena, c->references, c->sensors));
}

ControllerState controller_state_new(Arena *arena, const Controller *c) {
    return (ControllerState){c, 0, NEW(arena, double, c->change.cols),
                             NEW(arena, double, c->states), NEW(arena, double, c->commands)};
}

void controller_reset(ControllerState *state) {
    state->tick = 0;
}

static bool winds_up(const ControllerState *state, Matrix output, size_t index) {
    for (size_t i = 0; i < output.rows; i++) {
        if (AT(output, i, index) * state->delta[index] * state->excess[i] > 0)
            return true;
    }
    return false;
}

void controller_step(ControllerState *state, const float *inputs, float *commands) {
    const Controller *c = state->controller;
    Matrix output = state->tick < c->schedule_count ? c->schedule[state->tick] : c->output;
    double *v = state->w + c->states;
    double *u = state->w + output.cols;
    for (size_t i = 0; i < c->references + c->sensors; i++)
        v[i] = inputs[i] - c->input_offset[i];
    if (state->tick++ == 0)
        mat_apply(c->start, v, state->w);

    mat_apply(output, state->w, u);
    for (size_t i = 0; i < c->commands; i++) {
        double wanted = c->command_offset[i] + u[i];
        double allowed = wanted > c->max[i] ? c->max[i] : wanted;
        if (allowed < c->min[i])
            allowed = c->min[i];
        state->excess[i] = wanted - allowed;
        u[i] = allowed - c->command_offset[i];
        commands[i] = (float)allowed;
    }
    mat_apply(c->change, state->w, state->delta);
    for (size_t i = 0; i < c->states; i++) {
        if (!c->integrator[i] || !winds_up(state, output, i))
            state->w[i] += state->delta[i];
    }
}
