/* Fits a modal model of a given order to a spectrum, with the noise read from what is left over. */
#pragma once

#include "harness/control/modal_model.h"

typedef struct Fit {
    System model;
    size_t delay;
    double *weights; /* for each line and command: 1 / the deviation of the noise near it */
    /* Lower is better, and a parameter must earn its place. Infinite if the fit failed. */
    double score;
} Fit;

size_t fit_parameter_count(size_t order, size_t sensors, size_t commands);

/* From nothing, by vector fitting. For one command. */
Fit fit_afresh(Arena *arena, const Spectrum *spectrum, size_t order);

/* A model as it is, with its weights and score. */
Fit fit_assess(Arena *arena, const Spectrum *spectrum, System model);

/* Takes one linear step, with the poles fixed. Gives the weighted sum of squares, or infinity. */
double fit_linear(Arena *arena, const Spectrum *spectrum, const double *weights, unsigned free,
                  System *model);

/* A model that lacks a faint mode takes it for noise, which flatters its score. This compares the
 * two under the noise that the larger one sees. False unless both have the same delay. */
bool fit_outdoes(Arena *arena, const Spectrum *spectrum, Fit larger, Fit smaller);

/* From a model that is near, by Gauss-Newton steps. */
Fit fit_refine(Arena *arena, const Spectrum *spectrum, Fit fit);

/* Models that are `deviations` standard deviations away along each independent error of the fit,
 * two for each. They are not block diagonal. */
System *fit_variants(Arena *arena, const Spectrum *spectrum, Fit fit, double deviations,
                     size_t *count);
