/* Every controller that hilt can run, in one form. With w = [x; v - input_offset], where v holds
 * the references and then the sensors:
 *
 *     u = clamp(command_offset + output * w)
 *     x += change * [w; u - command_offset]
 *
 * In continuous time, which only analysis uses, the second line gives dx/dt. */
#pragma once

#include "harness/control/system.h"

typedef struct Controller {
    double period;
    size_t states, references, sensors, commands;
    Matrix output, change;
    Matrix start;     /* on the first tick, x = start * (v - input_offset) */
    bool *integrator; /* such a state stands still while it would push a command past its limit */
    Matrix *schedule; /* takes the place of `output` on the first ticks */
    size_t schedule_count;
    double *input_offset, *command_offset, *min, *max;
} Controller;

/* A controller that does nothing, and has no limits. */
Controller controller_new(Arena *arena, double period, size_t states, size_t references,
                          size_t sensors, size_t commands);

/* From x[k+1] = A x + B v, u = C x + D v. */
Controller controller_from_system(Arena *arena, System law, size_t references);

typedef struct Pid {
    double kp, ki, kd, filter;
    bool derivative_on_error;
    size_t reference; /* SIZE_MAX holds the sensor at its operating point */
    size_t sensor, command;
} Pid;

/* Backward Euler for integral and derivative. In continuous time a derivative needs a filter. */
Controller controller_from_pid(Arena *arena, Pid pid, double period, size_t references,
                               size_t sensors, size_t commands);

/* The law from v to u, away from the limits and after any schedule. */
System controller_law(Arena *arena, const Controller *controller);

/* The part of that from the sensors to u. */
System controller_feedback_law(Arena *arena, const Controller *controller);

/* A sampled controller at work. */
typedef struct ControllerState {
    const Controller *controller;
    size_t tick;
    double *w, *delta, *excess;
} ControllerState;

ControllerState controller_state_new(Arena *arena, const Controller *controller);
void controller_reset(ControllerState *state);

/* One tick, in double precision between the wire's float32 values. Does not allocate. */
void controller_step(ControllerState *state, const float *inputs, float *commands);
