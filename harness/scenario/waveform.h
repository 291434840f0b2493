/* Signals of simulated time, for references and disturbances. */
#pragma once

#include "harness/scenario/table.h"

/* An edge this near a tick belongs to that tick, whatever rounding did to either time. */
#define TIME_SLACK 1e-9

typedef enum Shape {
    SHAPE_STEP,
    SHAPE_RAMP,
    SHAPE_PULSE,
    SHAPE_SQUARE,
    SHAPE_SINE,
    SHAPE_CHIRP,
    SHAPE_TABLE,
    SHAPE_CONSTANT
} Shape;

/* The value is `base` before `start`, and then base + amplitude * (the shape). */
typedef struct Wave {
    Shape shape;
    double start, length; /* seconds; the length may be infinite */
    double base, amplitude;
    double frequency, end_frequency; /* Hz */
    double phase, duty;
    bool logarithmic, hold;
    Table table;
} Wave;

/* A sum of waves, aimed at one of the plant's signals. */
typedef struct Waveform {
    size_t signal;
    Wave *waves;
    size_t count;
} Waveform;

double waveform_value(const Waveform *waveform, double time);

/* The first time after `time` at which a wave jumps; infinite if none does. */
double waveform_next_jump(const Waveform *waveform, double time);
