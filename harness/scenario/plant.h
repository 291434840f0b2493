/* A plant as a scenario sets it up, whether it is named, loaded or given as matrices. */
#pragma once

#include "harness/base/text.h"
#include "harness/control/dynamics.h"
#include "plants/hilt_plant.h"

/* Signals are numbered: the states, then the further outputs, then the inputs. */
typedef struct Plant {
    const char *model;
    const hilt_plant *equations; /* null for a matrix model */
    System matrices;             /* of a matrix model */
    size_t states, outputs, inputs;
    Names signals;
    Names units; /* an item is null where the unit is not known */
    Indices default_sensors, default_actuators;
    Names parameter_names;
    double *parameters;
    double *initial;

    const char *no_equilibrium; /* why the next two mean nothing; null if they do */
    double *operating_point;    /* a value for each signal */
    System linear;              /* there: from all inputs to the states and further outputs */
} Plant;

/* The number of signals that can be sensed, which is also that of the first input. */
static inline size_t plant_first_input(const Plant *plant) {
    return plant->states + plant->outputs;
}

bool plant_is_linear(const Plant *plant);

/* The equations, with the plant's parameters. Valid for as long as `plant` stays in place. */
Dynamics plant_dynamics(const Plant *plant);

/* The linear model from some inputs to some outputs, both given as signal numbers. */
System plant_linear_between(Arena *arena, const Plant *plant, Indices outputs, Indices inputs);

Names plant_names(Arena *arena, const Plant *plant, Indices signals);
