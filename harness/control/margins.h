/* Frequency response and stability margins of a feedback loop. */
#pragma once

#include "harness/control/system.h"

/* Each margin is the least change, in either direction, that puts a closed-loop pole on the
 * stability boundary: positive if the loop is stable, and negative if not. It is infinite if no
 * such change exists, and its frequency (rad/s) is then NAN. */
typedef struct Margins {
    double gain;       /* dB */
    double gain_ratio; /* the factor on the gain; below 1 where less gain is the danger */
    double phase_crossover;
    double phase; /* degrees */
    double gain_crossover;
    double delay; /* seconds that may be added; 0 if the loop is unstable */
} Margins;

/* For the loop gain `loop`, with one input and one output, under unit negative feedback. */
bool loop_margins(Arena *arena, System loop, Margins *margins);

/* The response of such a system at `count` frequencies in rad/s. */
Complex *loop_response(Arena *arena, System loop, const double *frequencies, size_t count);

/* The same in dB and in degrees, unwrapped from a start between -270 and 90. */
typedef struct Bode {
    double *gain, *phase;
} Bode;

Bode loop_bode(Arena *arena, System loop, const double *frequencies, size_t count);

/* The loop gain at one actuator, with the loops through the others closed. `feedback` leads from
 * the plant's outputs to its inputs, with the sign that it has in the loop. */
bool loop_at_actuator(Arena *arena, System plant, System feedback, size_t actuator, System *loop);

/* The closed loop of the same two, from inputs added at the actuators to the commands. */
bool loop_closed(Arena *arena, System plant, System feedback, System *closed);
