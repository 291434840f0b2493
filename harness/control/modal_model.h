/* A model of a controller's spectrum, in d = (z - 1) / T:
 *
 *     U = C (d I - A)^-1 B [Y; z] + D Y
 *
 * The last column of B stands for the states at the record's two ends, so the model is exact with
 * no waiting for a steady state, also for an integrator or an unstable controller. A is block
 * diagonal, with a pair s +/- jw as [s w; -w s]. */
#pragma once

#include "harness/control/spectrum.h"
#include "harness/control/system.h"

/* What a step may change, in the order of its unknowns. Poles move by A + L C, as in vector
 * fitting: the equations are then linear in the coefficients of numerator and denominator. */
enum { FREE_INPUTS = 1, FREE_POLES = 2, FREE_OUTPUTS = 4 };

/* U less the model, for each line and then each command. */
Complex *model_residuals(Arena *arena, System model, const Spectrum *spectrum);

/* The weighted equations for a step, two for each residual, and their right-hand side. With
 * `relocate`, the poles move by the measured commands, which finds them from far away. Otherwise
 * this is the Jacobian. */
Matrix model_equations(Arena *arena, System model, const Spectrum *spectrum, const double *weights,
                       unsigned free, bool relocate, Matrix *target);

/* The model after a step. Its A is no longer block diagonal if the poles moved. */
System model_moved(Arena *arena, System model, unsigned free, Matrix step);

/* Makes A block diagonal again. B is then zero, and must be fitted anew. */
bool model_diagonalise(Arena *arena, System *model);

/* 1 or 2: the states of the block of A that begins at `state`. */
size_t model_block_size(System model, size_t state);

System model_without_block(Arena *arena, System model, size_t state);

/* The controller from sensors to commands, in z, with its delay. */
System model_controller(Arena *arena, System model, double period, size_t delay);
