/* State feedback: u = -K x + (input gain) r, or u = -K x + (integral gain) * the integral of r - y,
 * with x from the sensors or from an observer. All signals are deviations from the operating point.
 */
#pragma once

#include "harness/control/controller.h"
#include "harness/control/lqr.h"
#include "harness/control/observer.h"

typedef enum FeedbackMethod { FEEDBACK_GAIN, FEEDBACK_POLES, FEEDBACK_LQR } FeedbackMethod;

/* The plant, continuous, with the actuators as inputs and all its signals as outputs. */
typedef struct FeedbackPlant {
    System system;
    Indices sensors, references,
        tracked; /* rows of C. A tracked signal with no reference is held at 0 */
    const char *actuator_names, *sensor_names, *tracked_names;
} FeedbackPlant;

typedef struct FeedbackRequest {
    FeedbackMethod method;
    Matrix gain; /* [K, -integral gain] */
    PoleChoice poles;
    Weights weights; /* over the states and then the integrals */
    bool integral;
    ObserverKind observer;
    PoleChoice observer_poles;
    double
        observer_speed; /* if positive: the feedback's poles times this, in place of those above */
} FeedbackRequest;

typedef struct Feedback {
    Matrix K, integral_gain, input_gain; /* the last two may be absent */
    Matrix P;                            /* for LQR */
    double residual;                     /* for steady LQR; otherwise NAN */
    Regulator *schedule; /* for a finite horizon; K and P are then those at time 0 */
    size_t schedule_count;
    Roots poles, observer_poles; /* as achieved, in continuous time */
    Observer observer;
    const char *incomplete; /* why the gains make no controller; null if they do */
    Controller controller;
} Feedback;

/* Designs in continuous time if `period` is 0, and otherwise on the sampled plant. */
bool feedback_design(Arena *arena, const FeedbackPlant *plant, const FeedbackRequest *request,
                     double period, Feedback *feedback, Error *error);
