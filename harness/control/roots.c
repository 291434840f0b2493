#include "harness/control/roots.h"

#include "harness/base/text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Rounding moves a root at z = 0 by about this much. */
#define ORIGIN_RADIUS 1e-12

void roots_add(Arena *arena, Roots *roots, Complex root) {
    *APPEND(arena, roots->at, roots->count) = root;
}

Roots roots_joined(Arena *arena, Roots a, Roots b) {
    Roots both = {0};
    for (size_t i = 0; i < a.count + b.count; i++)
        roots_add(arena, &both, i < a.count ? a.at[i] : b.at[i - a.count]);
    return both;
}

static int descending(double a, double b) {
    return (a < b) - (a > b);
}

static int compare_roots(const void *left, const void *right) {
    Complex a = *(const Complex *)left;
    Complex b = *(const Complex *)right;
    int order = descending(creal(a), creal(b));
    if (order == 0)
        order = -descending(fabs(cimag(a)), fabs(cimag(b)));
    return order ? order : descending(cimag(a), cimag(b));
}

void roots_sort(Roots roots) {
    if (roots.count > 1)
        qsort(roots.at, roots.count, sizeof *roots.at, compare_roots);
}

size_t roots_nearest(Roots roots, Complex point, const bool *taken) {
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < roots.count; i++) {
        if (taken && taken[i])
            continue;
        if (best == SIZE_MAX || cabs(roots.at[i] - point) < cabs(roots.at[best] - point))
            best = i;
    }
    return best;
}

Roots roots_to_sampled(Arena *arena, Roots s, double period) {
    Roots z = {0};
    for (size_t i = 0; i < s.count; i++)
        roots_add(arena, &z, period > 0 ? cexp(s.at[i] * period) : s.at[i]);
    return z;
}

Roots roots_to_continuous(Arena *arena, Roots z, double period) {
    Roots s = {0};
    for (size_t i = 0; i < z.count; i++) {
        /* Adding 0 turns -0 into 0, which puts a negative real z above the axis. */
        Complex root = complex_of(creal(z.at[i]) + 0.0, cimag(z.at[i]) + 0.0);
        if (period == 0)
            roots_add(arena, &s, root);
        else if (cabs(root) > ORIGIN_RADIUS)
            roots_add(arena, &s, clog(root) / period);
    }
    roots_sort(s);
    return s;
}

/* Each root is uncertain by the rounding of the largest, and a coefficient within that is zero. */
Matrix roots_polynomial(Arena *arena, Roots roots) {
    Complex *product = NEW(arena, Complex, roots.count + 1);
    double *sizes = NEW(arena, double, roots.count + 1);
    double rounding = 0;
    product[0] = sizes[0] = 1;
    for (size_t i = 0; i < roots.count; i++) {
        rounding += 8 * DBL_EPSILON * cabs(roots.at[i]);
        for (size_t j = i + 1; j > 0; j--) {
            product[j] -= roots.at[i] * product[j - 1];
            sizes[j] += cabs(roots.at[i]) * sizes[j - 1];
        }
    }
    Matrix polynomial = mat_zeros(arena, 1, roots.count + 1);
    for (size_t i = 0; i <= roots.count; i++)
        polynomial.at[i] =
            i > 0 && cabs(product[i]) < rounding * sizes[i - 1] ? 0 : creal(product[i]);
    return polynomial;
}

double root_damping(Complex s) {
    return cabs(s) > 0 ? -creal(s) / cabs(s) + 0.0 : 0;
}

static double tidy(double part, Complex whole) {
    return fabs(part) <= 1e-9 * fmax(cabs(whole), 1e-3) ? 0 : part;
}

Complex root_tidied(Complex s) {
    return complex_of(tidy(creal(s), s), tidy(cimag(s), s));
}

const char *root_text(Arena *arena, Complex s) {
    double re = tidy(creal(s), s);
    double im = tidy(fabs(cimag(s)), s);
    return im == 0 ? arena_format(arena, "%.5g", re)
                   : arena_format(arena, "%.5g +/- %.5gj", re, im);
}

const char *roots_phrase(Arena *arena, Roots s) {
    Names texts = {0};
    for (size_t i = 0; i < s.count; i++) {
        if (tidy(cimag(s.at[i]), s.at[i]) >= 0)
            names_add(arena, &texts, root_text(arena, s.at[i]));
    }
    return arena_format(arena, "the mode%s at %s", plural(texts.count),
                        names_join(arena, texts, ", "));
}
