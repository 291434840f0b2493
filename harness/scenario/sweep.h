/* The `sweep` section: one file as many cases. A case depends only on the file, its number and the
 * seed, so cases can run in any order and on any machine. */
#pragma once

#include "harness/scenario/reader.h"

typedef struct SweepAxis {
    const Node *path;
    const Node *values; /* of a grid axis; null for a random one */
    bool normal;
    double first, second; /* the bounds, or the mean and the deviation, in `unit` */
    const char *unit;
} SweepAxis;

typedef struct Sweep {
    SweepAxis *axes; /* the grid's, of which the last varies fastest, and then the random ones */
    size_t axis_count;
    size_t random_runs; /* for each point of the grid; 0 without `random` */
    size_t cases;       /* 1 without a sweep */
    bool present;
} Sweep;

Sweep read_sweep(Reader *reader, const Node *node);

/* The value of one axis in the case `index`, from 0. */
const Node *sweep_value(Arena *arena, const Sweep *sweep, size_t axis, size_t index, uint32_t seed);

/* The seed of that case: each random run has its own noise, and all grid points share it. */
uint32_t sweep_seed(const Sweep *sweep, size_t index, uint32_t seed);
