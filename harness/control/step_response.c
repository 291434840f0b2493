#include "harness/control/step_response.h"

#include "harness/control/sampling.h"
#include "harness/control/structure.h"

#include <math.h>

/* A mode counts as gone after this many time constants. */
#define LIFETIME 24
/* Radians that the fastest living mode turns in one step, at best and at worst. */
#define FINEST_STEP 0.002
#define COARSEST_STEP 0.5
/* Multiplications that one response may cost. */
#define BUDGET 1e8

/* The time at which the next mode dies after `time`, and the speed of the fastest that lives. */
static double next_stage(Roots poles, double time, double *speed) {
    double end = INFINITY;
    *speed = 0;
    for (size_t i = 0; i < poles.count; i++) {
        double death = -LIFETIME / creal(poles.at[i]);
        if (death > time && cabs(poles.at[i]) > *speed) {
            *speed = cabs(poles.at[i]);
            end = death;
        }
    }
    return end;
}

static double radians_to_follow(Roots poles) {
    double total = 0;
    double speed = 0;
    for (double time = 0;;) {
        double end = next_stage(poles, time, &speed);
        if (!isfinite(end))
            return total;
        total += (end - time) * speed;
        time = end;
    }
}

typedef struct {
    StepTracker tracker;
    double time, final;
    double *state, *next; /* the state, and after it the input 1 */
} Run;

static void follow(Arena *arena, Run *run, System sampled, double end) {
    Matrix advance = mat_beside(arena, sampled.A, sampled.B);
    Matrix observe = mat_beside(arena, sampled.C, sampled.D);
    while (run->time <= end) {
        double output = 0;
        mat_apply(observe, run->state, &output);
        step_add(&run->tracker, run->time, output / run->final);
        mat_apply(advance, run->state, run->next);
        double *spare = run->state;
        run->state = run->next;
        run->next = spare;
        run->time += sampled.period;
    }
}

static bool simulate(Arena *arena, Run *run, System system, Roots poles) {
    double steps_allowed = BUDGET / pow((double)system.A.rows + 4, 2);
    if (system.period > 0) {
        double end = (poles.count ? -LIFETIME / creal(poles.at[0]) : 0) +
                     system.period * (double)(system.A.rows + 1);
        if (end / system.period > 10 * steps_allowed)
            return false;
        follow(arena, run, system, end);
        return true;
    }
    double angle = fmax(FINEST_STEP, radians_to_follow(poles) / steps_allowed);
    double speed = 0;
    if (angle > COARSEST_STEP)
        return false;
    if (poles.count == 0)
        step_add(&run->tracker, 0, 1);
    for (double end = 0; isfinite(end = next_stage(poles, run->time, &speed));) {
        System sampled;
        if (!system_sample(arena, system, angle / speed, &sampled))
            return false;
        follow(arena, run, sampled, end);
    }
    return true;
}

StepMetrics system_step_response(Arena *arena, System system, double *final) {
    const StepMetrics none = {NAN, NAN, NAN, NAN, NAN};
    Matrix gain;
    Roots poles;
    *final = NAN;
    if (!system_decays(arena, system) &&
        !(system_minimal(arena, system, &system) && system_decays(arena, system)))
        return none;
    if (!system_dc_gain(arena, system, &gain) || !system_poles(arena, system, &poles))
        return none;
    *final = gain.at[0];

    size_t n = system.A.rows;
    Run run = {step_tracker(0.02), 0, *final, NEW(arena, double, n + 1), NEW(arena, double, n + 1)};
    run.state[n] = run.next[n] = 1;
    if (*final == 0 || !simulate(arena, &run, system, poles))
        return none;
    StepMetrics metrics = step_metrics(&run.tracker);
    if (fmax(metrics.overshoot, metrics.undershoot) < 1e11)
        return metrics;
    *final = 0; /* it is rounding, beside the transient */
    return none;
}
