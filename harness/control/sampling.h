/* From continuous to sampled time. */
#pragma once

#include "harness/control/system.h"

/* The exact model for inputs that are held over each period. False if it overflows. */
bool system_sample(Arena *arena, System system, double period, System *sampled);

/* What a controller sees of a plant in hilt's loop: held inputs that act `delay_ticks` late, and
 * outputs read just before the inputs change. With a period of 0, the plant as it is. */
bool system_in_loop(Arena *arena, System plant, double period, size_t delay_ticks, System *seen);

/* A sampled system as (x[k+1] - x[k]) / T, which stays well scaled however short the period. Its
 * eigenvalues are (z - 1) / T. A continuous system is given back as it is. */
System system_delta_form(Arena *arena, System system);

/* The s, or ln(z)/T, for such eigenvalues. */
Roots roots_from_delta(Arena *arena, Roots delta, double period);
