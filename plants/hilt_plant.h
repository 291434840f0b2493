/* What hilt needs to know about a plant: its signals, parameters and equations.
 *
 * The shipped plants are written against this header, and so is a plant of your own, built as a
 * shared library (see docs/plants.md). All values are SI. The functions run inside the tick: they
 * must depend on their arguments alone, and must not allocate, print or block. */
#ifndef HILT_PLANT_H
#define HILT_PLANT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HILT_PLANT_ABI 1

typedef struct hilt_signal {
    const char *name; /* letters, digits and '_' */
    const char *unit; /* such as "m/s" or "N m"; null if unknown */
} hilt_signal;

typedef enum hilt_range { HILT_ANY, HILT_NON_NEGATIVE, HILT_POSITIVE } hilt_range;

typedef struct hilt_parameter {
    const char *name;
    const char *unit; /* "" for a pure number */
    double value;     /* the default */
    hilt_range range;
} hilt_parameter;

/* `p` holds the parameters, `x` the states and `u` the inputs, each in the order declared. */
typedef void hilt_equations(const double *p, const double *x, const double *u, double *result);

typedef struct hilt_plant {
    int abi; /* HILT_PLANT_ABI */
    const char *name;
    const char *summary;

    const hilt_signal *states; /* every state can be sensed */
    size_t state_count;
    const hilt_signal *inputs;
    size_t input_count;
    size_t disturbance_count;   /* this many last inputs are actuators only where a scenario says */
    const hilt_signal *outputs; /* beyond the states; may be none */
    size_t output_count;
    const hilt_parameter *parameters;
    size_t parameter_count;

    /* Nonzero promises that both functions below are linear in x and u, with no constant term.
     * Such a plant is stepped exactly, however stiff. */
    int linear;
    hilt_equations *derivative; /* writes dx/dt */
    hilt_equations *output;     /* writes the outputs; null if there are none */

    /* Null while the state is within the plant's limits; otherwise a constant text that says what
     * happened, such as "the ball left the beam". May itself be null. */
    const char *(*limit)(const double *p, const double *x);
} hilt_plant;

#define HILT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* A plant library defines this one function. */
const hilt_plant *hilt_plant_describe(void);

#ifdef __cplusplus
}
#endif

#endif
