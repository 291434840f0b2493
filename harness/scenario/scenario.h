/* A scenario, checked and resolved. Nothing in it changes after loading, and all values are SI. */
#pragma once

#include "harness/control/feedback.h"
#include "harness/control/steering.h"
#include "harness/scenario/board.h"
#include "harness/scenario/metric.h"
#include "harness/scenario/plant.h"
#include "harness/scenario/units.h"
#include "harness/scenario/waveform.h"

#define SCENARIO_FORMAT 1

typedef enum ClockKind { CLOCK_LOCKSTEP, CLOCK_PACED } ClockKind;

extern const char *const clock_names[];

typedef struct LoopSettings {
    double rate, period; /* 0 if the file gives no rate */
    uint32_t ticks;      /* both ends included; 0 if it gives no duration */
    ClockKind clock;
    uint32_t delay_ticks;
    double max_overruns; /* as a share of the ticks, or a count */
    bool overruns_as_share;
    uint32_t seed;
} LoopSettings;

/* What a sensor or an actuator does to its signal. 0 or infinity where it does nothing. */
typedef struct Flaws {
    double min, max, resolution;
    double noise, bias;           /* sensors */
    double rate_limit, dead_zone; /* actuators */
} Flaws;

typedef struct Channels {
    Indices signals;
    Flaws *flaws;
} Channels;

typedef struct Waveforms {
    Indices signals;
    Waveform *at;
} Waveforms;

typedef enum FaultTarget { ON_SENSOR, ON_ACTUATOR, ON_PARAMETER, ON_LINK } FaultTarget;
typedef enum FaultKind {
    FAULT_STUCK,
    FAULT_OFFSET,
    FAULT_GAIN,
    FAULT_DRIFT,
    FAULT_SPIKE,
    FAULT_NOISE,
    FAULT_DELAY,
    FAULT_DROP,
    FAULT_DUPLICATE,
    FAULT_CORRUPT,
    FAULT_SILENCE,
    FAULT_SET
} FaultKind;
typedef enum Direction { TO_BOARD, FROM_BOARD, BOTH_WAYS } Direction;

typedef struct Fault {
    const char *label;
    FaultTarget target;
    FaultKind kind;
    size_t index;        /* among the sensors, actuators or parameters; a Direction for the link */
    uint32_t first, end; /* ticks; `end` is not included */
    double value;        /* NAN for a signal that sticks where it is */
    double probability;  /* for each tick */
    uint32_t delay_ticks;
} Fault;

static inline bool fault_covers(const Fault *fault, uint32_t tick) {
    return tick >= fault->first && tick < fault->end;
}

typedef struct Requirement {
    const char *name;
    Metric metric;
    size_t signal;        /* NOT_FOUND if it has none */
    size_t reference;     /* that signal's place among the references, or NOT_FOUND */
    const char *unit;     /* null if not known */
    ShownUnit shown;      /* that in which the file gives the limit */
    double min, max;      /* NAN where there is no such limit */
    uint32_t first, last; /* the window in ticks, both included; for a step metric, the step's */
    double step_from, step_to, band; /* the band is a share of the step */
    Table baseline;                  /* for a regression */
    double time_tolerance;
} Requirement;

typedef struct ProbeSettings {
    bool wanted;
    double *amplitude; /* for each sensor; NAN leaves it to hilt */
    double duration;   /* NAN likewise */
} ProbeSettings;

typedef enum ControllerKind {
    CONTROLLER_PID,
    CONTROLLER_STATE_FEEDBACK,
    CONTROLLER_STATE_SPACE,
    CONTROLLER_NONE,
    CONTROLLER_UNDECLARED
} ControllerKind;

extern const char *const controller_names[];

/* What the `controller` section asks for, on which plant. */
typedef struct ControllerRequest {
    ControllerKind kind;
    Pid pid;
    System law; /* of a state_space controller, from references and sensors */
    FeedbackRequest feedback;
    FeedbackPlant plant;
    const double *operating_point;
} ControllerRequest;

typedef struct Design {
    const char *incomplete; /* why `controller` cannot be used; null if it can */
    Controller controller;
    Feedback feedback; /* for state feedback */
} Design;

typedef struct SteeringSettings {
    bool wanted;
    SteeringRequest request; /* about the operating point */
    size_t steps;            /* 0 for a smooth input */
} SteeringSettings;

typedef struct Scenario {
    const char *path, *name;
    Names named_files; /* tables, saved traces and the like */
    Plant plant;
    LoopSettings loop;
    Board board;
    Channels sensors, actuators;
    Waveforms references, disturbances;
    ControllerRequest request;
    Design design; /* at the loop's period */
    SteeringSettings steering;
    Fault *faults;
    size_t fault_count;
    ProbeSettings probe;
    Requirement *requirements;
    size_t requirement_count;
} Scenario;

static inline double tick_time(const LoopSettings *loop, uint32_t tick) {
    return tick / loop->rate;
}

/* The first tick at or after `time`, and at most the number of ticks. */
uint32_t tick_at(const LoopSettings *loop, double time);

/* `max_overruns`, as a count. */
double overruns_allowed(const LoopSettings *loop);

/* The number of values that the board gets each tick: references, then sensors. */
static inline size_t scenario_sample_size(const Scenario *scenario) {
    return scenario->references.signals.count + scenario->sensors.signals.count;
}

bool scenario_requires(const Scenario *scenario, Metric metric);

/* The linear plant from the actuators to the sensors, as a controller with this period sees it. */
bool scenario_loop_plant(Arena *arena, const Scenario *scenario, double period, System *plant);

/* Makes the declared controller for `period`, or for continuous time if that is 0. */
bool scenario_design(Arena *arena, const Scenario *scenario, double period, Design *design,
                     Error *error);

/* The plant's parameters at `tick`, with the faults that cover it. */
double *scenario_parameters_at(Arena *arena, const Scenario *scenario, uint32_t tick);
