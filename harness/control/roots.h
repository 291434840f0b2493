/* Sets of eigenvalues, poles or zeros. */
#pragma once

#include "harness/control/matrix.h"

#include <complex.h>

typedef double complex Complex;

typedef struct Roots {
    Complex *at;
    size_t count;
} Roots;

/* Like CMPLX, which glibc hides from Clang. */
static inline Complex complex_of(double re, double im) {
    return __builtin_complex(re, im);
}

void roots_add(Arena *arena, Roots *roots, Complex root);
Roots roots_joined(Arena *arena, Roots a, Roots b);

/* In place: the largest real part first, and in a pair the positive imaginary part first. */
void roots_sort(Roots roots);

/* The index of the root nearest to `point`, among those not `taken` (which may be null).
 * SIZE_MAX if there is none. */
size_t roots_nearest(Roots roots, Complex point, const bool *taken);

/* z = exp(sT). A period of 0 stands for continuous time throughout, and changes nothing. */
Roots roots_to_sampled(Arena *arena, Roots s, double period);

/* s = ln(z)/T, sorted. Roots at z = 0 have no such image, and are left out. */
Roots roots_to_continuous(Arena *arena, Roots z, double period);

/* The monic polynomial with these roots, as a row, highest power first. */
Matrix roots_polynomial(Arena *arena, Roots roots);

/* The damping ratio of a continuous root: 1 on the negative axis, 0 at the origin, and negative
 * for one that grows. */
double root_damping(Complex s);

/* With a part that is only rounding made zero. */
Complex root_tidied(Complex s);

/* "-3", or "-3 +/- 2j" for either root of a pair. */
const char *root_text(Arena *arena, Complex s);

/* "the mode at -3", or "the modes at 0, -1 +/- 2j". */
const char *roots_phrase(Arena *arena, Roots s);
