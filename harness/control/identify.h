/* A controller from a record of its signals, with no order or structure given. */
#pragma once

#include "harness/control/spectrum.h"
#include "harness/control/system.h"

/* A record needs this many rows before the part that is analysed. */
#define IDENTIFY_MAX_DELAY 16
#define IDENTIFY_MAX_ORDER 12

/* With more of the commands left unexplained than this share, the model is not to be believed. */
#define IDENTIFY_MAX_UNEXPLAINED 0.1

typedef struct Identified {
    System controller; /* from sensors to commands, with its delay */
    size_t order, delay;
    double unexplained; /* the residual's RMS over the response's, for the worst command */
    /* Pairs of controllers, each at the edge of one independent error. Summed in squares, the
     * changes that they make to a result are its uncertainty at 95 % or better. */
    System *variants;
    size_t variant_count;
} Identified;

Identified identify(Arena *arena, const Record *record);

/* Only `unexplained`, and from simple models, which is quick. */
double identify_roughly(Arena *arena, const Record *record);
