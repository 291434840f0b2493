/* Pole placement, and the usual ways of choosing the poles. */
#pragma once

#include "harness/control/structure.h"

/* How messages name what a design works through: {"moved by", "force"} or {"seen from", "angle"}.
 */
typedef struct Channel {
    const char *verb, *names;
} Channel;

/* Fails, naming the modes, unless all that the channel cannot reach decays by itself. */
bool require_stabilisable(Arena *arena, System system, Channel channel, Reach *reach, Error *error);

typedef enum PoleRule { POLES_GIVEN, POLES_ITAE, POLES_SECOND_ORDER, POLES_FIRST_ORDER } PoleRule;

/* Poles in continuous time, or a rule that gives any number of them. */
typedef struct PoleChoice {
    PoleRule rule;
    Roots given;
    double frequency; /* rad/s: ITAE's, the dominant pair's, or 1 / the time constant */
    double damping;   /* of the dominant pair */
} PoleChoice;

/* The dominant pair for an overshoot in percent and a settling time of 4 / (zeta wn). */
PoleChoice poles_for_step(double overshoot, double settling_time);

/* `count` poles by the rule. Beside dominant poles, the others are real and ten or more times
 * faster. Given poles come back as they are, whatever their number. */
bool poles_choose(Arena *arena, PoleChoice choice, size_t count, Roots *poles, Error *error);

/* K that gives A - BK the chosen poles, or exp(sT) of them for a sampled system. Poles may repeat.
 * Modes that cannot be moved must decay; a list may name them or leave them out. The poles
 * achieved are checked against those asked for. */
bool place_poles(Arena *arena, System system, PoleChoice choice, Channel channel, Matrix *gain,
                 Error *error);
