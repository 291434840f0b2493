#include "mass_chain.h"

/* The pull of coupling i, which lies between masses i - 1 and i. Walls stand still. */
static double tension(size_t masses, size_t couplings, const double *p, const double *x, size_t i) {
    static const double wall[2] = {0, 0};
    if (i >= couplings)
        return 0;
    const double *left = i > 0 ? x + 2 * (i - 1) : wall;
    const double *right = i < masses ? x + 2 * i : wall;
    return p[masses + couplings + i] * (right[0] - left[0]) + p[masses + i] * (right[1] - left[1]);
}

void mass_chain_derivative(size_t masses, size_t couplings, const double *p, const double *x,
                           const double *u, double *dx) {
    for (size_t i = 0; i < masses; i++) {
        double pull = tension(masses, couplings, p, x, i + 1) - tension(masses, couplings, p, x, i);
        dx[2 * i] = x[2 * i + 1];
        dx[2 * i + 1] = (u[i] + pull) / p[i];
    }
}
