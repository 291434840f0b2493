#include "harness/judge/difference.h"

#include "harness/control/margins.h"

#include <math.h>

#define POINTS 16
#define AGREEMENT 0.01
/* Of a path's largest gain, and of the largest into the same command: smaller ones are nothing. */
#define NEGLIGIBLE 1e-3
#define ABSENT 1e-6

/* From one sensor to one command. */
typedef struct {
    const char *name;
    Complex *declared, *measured;
    double tolerance[POINTS];
} Path;

typedef struct {
    Arena *arena;
    double period;
    double frequencies[POINTS];
    Path *paths;
    size_t count;
} Comparison;

static Complex *path_response(const Comparison *c, System system, size_t command, size_t sensor) {
    return loop_response(
        c->arena, system_select(c->arena, system, (Indices){&command, 1}, (Indices){&sensor, 1}),
        c->frequencies, POINTS);
}

static double largest(const Complex *values) {
    double size = 0;
    for (size_t k = 0; k < POINTS; k++)
        size = fmax(size, cabs(values[k]));
    return size;
}

static Path make_path(const Comparison *c, System declared, const Identified *measured,
                      size_t command, size_t sensor) {
    Path path = {.declared = path_response(c, declared, command, sensor),
                 .measured = path_response(c, measured->controller, command, sensor)};
    double strongest = 0;
    for (size_t j = 0; j < declared.D.cols; j++)
        strongest = fmax(strongest, largest(path_response(c, declared, command, j)));
    for (size_t i = 0; i < measured->variant_count; i += 2) {
        const Complex *variant = path_response(c, measured->variants[i], command, sensor);
        for (size_t k = 0; k < POINTS; k++)
            path.tolerance[k] = hypot(path.tolerance[k], cabs(variant[k] - path.measured[k]));
    }
    for (size_t k = 0; k < POINTS; k++)
        path.tolerance[k] =
            2 * path.tolerance[k] +
            AGREEMENT * (cabs(path.measured[k]) + NEGLIGIBLE * largest(path.declared)) +
            ABSENT * strongest;
    return path;
}

static Complex undelayed(const Comparison *c, const Path *path, size_t k, int ticks) {
    return path->measured[k] * cexp(complex_of(0, c->frequencies[k] * c->period * ticks));
}

/* The factor on the declared path that comes nearest to the measured one. */
static double best_factor(const Comparison *c, const Path *path, int ticks) {
    double along = 0;
    double size = 0;
    for (size_t k = 0; k < POINTS; k++) {
        Complex declared = path->declared[k] / path->tolerance[k];
        along += creal(conj(declared) * undelayed(c, path, k, ticks) / path->tolerance[k]);
        size += creal(conj(declared) * declared);
    }
    return size > 0 ? along / size : 1;
}

/* Above 1, they differ. */
static double mismatch(const Comparison *c, const Path *path, int ticks, double factor) {
    double worst = 0;
    for (size_t k = 0; k < POINTS; k++)
        worst = fmax(worst, cabs(undelayed(c, path, k, ticks) - factor * path->declared[k]) /
                                path->tolerance[k]);
    return worst;
}

static int extra_delay(const Comparison *c) {
    int best = 0;
    double least = INFINITY;
    for (int i = 0; i <= 2 * IDENTIFY_MAX_DELAY; i++) {
        int ticks = i % 2 ? (i + 1) / 2 : -i / 2;
        double sum = 0;
        for (size_t j = 0; j < c->count; j++)
            sum += fmax(1, mismatch(c, &c->paths[j], ticks, best_factor(c, &c->paths[j], ticks)));
        if (sum < least / 2)
            best = ticks;
        least = fmin(least, sum);
    }
    return best;
}

static const char *describe_path(const Comparison *c, const Path *path, int ticks) {
    double factor = best_factor(c, path, ticks);
    if (mismatch(c, path, ticks, 1) <= 1)
        return NULL;
    if (largest(path->declared) < ABSENT * largest(path->measured))
        return arena_format(c->arena, "the board has a gain of up to %.3g %s, and none is declared",
                            largest(path->measured), path->name);
    if (mismatch(c, path, ticks, 0) <= 1)
        return arena_format(c->arena, "the board has no gain %s", path->name);
    if (mismatch(c, path, ticks, factor) <= 1)
        return arena_format(c->arena, "the gain %s is %.3g times the declared one", path->name,
                            factor);
    const char *ratios = "";
    for (size_t k = 0; k < POINTS; k += (POINTS - 1) / 3)
        ratios = arena_format(c->arena, "%s%s%.3g at %.3g", ratios, k ? ", " : "",
                              cabs(path->measured[k] / path->declared[k]), c->frequencies[k]);
    return arena_format(c->arena,
                        "the response %s has another shape, as with other gains or a wrong sample "
                        "time: its size over the declared one is %s rad/s",
                        path->name, ratios);
}

Names controller_differences(Arena *arena, const Scenario *s, System declared,
                             const Identified *measured, double lowest, double highest) {
    Comparison c = {.arena = arena, .period = declared.period};
    Names differences = {0};
    for (size_t k = 0; k < POINTS; k++)
        c.frequencies[k] = lowest * pow(highest / lowest, (double)k / (POINTS - 1));
    for (size_t i = 0; i < declared.D.rows; i++) {
        for (size_t j = 0; j < declared.D.cols; j++) {
            Path path = make_path(&c, declared, measured, i, j);
            path.name = arena_format(arena, "from %s to %s",
                                     s->plant.signals.items[s->sensors.signals.at[j]],
                                     s->plant.signals.items[s->actuators.signals.at[i]]);
            if (path.tolerance[0] > 0)
                *APPEND(arena, c.paths, c.count) = path;
        }
    }
    int ticks = extra_delay(&c);
    unsigned size = (unsigned)(ticks < 0 ? -ticks : ticks);
    if (ticks)
        names_add(arena, &differences,
                  arena_format(arena, "the board acts %u tick%s %s than declared", size,
                               plural(size), ticks > 0 ? "later" : "sooner"));
    for (size_t i = 0; i < c.count; i++) {
        const char *text = describe_path(&c, &c.paths[i], ticks);
        if (text)
            names_add(arena, &differences, text);
    }
    return differences;
}
