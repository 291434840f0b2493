/* What the probe adds to the sensors: multisines, shaped by what a short trial has shown. */
#pragma once

#include "harness/control/spectrum.h"
#include "harness/scenario/scenario.h"

/* How strongly each signal answers each sensor's excitation. The signals are the sensors as sent,
 * and then the commands. */
typedef struct Sensitivity {
    size_t count; /* of lines, which take turns among the sensors; 0 before any trial */
    double *frequencies;
    Matrix gains;     /* lines by signals */
    bool rises_below; /* as it does with an integrator and the loop open */
} Sensitivity;

typedef struct ExcitationRequest {
    const Scenario *scenario;
    size_t length;
    double highest; /* line, as a share of the rate */
    bool trial;     /* each line goes to one sensor only, so that their effects can be told apart */
    const double *room; /* for each signal: how far it may swing; may be infinite for a command */
    double level;       /* the RMS wanted of the signal that has least room, as a share of that */
    Sensitivity sensitivity;
} ExcitationRequest;

typedef struct Excitation {
    Indices lines;
    Complex *phasors;
    Matrix wave;
} Excitation;

/* A sensor with its own probe.amplitude gets that peak, whatever the level. */
Excitation excitation_design(Arena *arena, const ExcitationRequest *request);

Sensitivity excitation_sensitivity(Arena *arena, const Excitation *trial, const Record *record,
                                   bool loop_is_open);
