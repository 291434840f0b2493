/* Masses in a row, each tied to the one before (the first to a wall) by a spring and a damper. */
#pragma once

#include <stddef.h>

/* With one more coupling than masses, the last ties the chain to a second wall. `p` holds the
 * masses, then the dampers, then the springs; `x` a position and a velocity for each mass. */
void mass_chain_derivative(size_t masses, size_t couplings, const double *p, const double *x,
                           const double *u, double *dx);
