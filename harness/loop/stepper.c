#include "harness/loop/stepper.h"

#include "harness/control/sampling.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <string.h>

#define ABSOLUTE_TOLERANCE 1e-12
#define RELATIVE_TOLERANCE 1e-10
#define MAX_STEPS_PER_TICK 2000
/* No quantity in SI units gets here in a working loop, and float32 on the wire still has room. */
#define DIVERGED 1e12
/* A state this large that the integrator cannot follow is running away, and not merely stiff. */
#define RUNAWAY 1e3
/* Decaying states would otherwise end as subnormal numbers, which are a hundred times slower. */
#define NEGLIGIBLE 1e-200

static uint32_t next_change(const Scenario *scenario, uint32_t after) {
    uint32_t next = UINT32_MAX;
    for (size_t i = 0; i < scenario->fault_count; i++) {
        const Fault *fault = &scenario->faults[i];
        uint32_t edge = fault->first > after ? fault->first : fault->end;
        if (fault->target == ON_PARAMETER && edge > after && edge < next)
            next = edge;
    }
    return next;
}

static bool sample_epoch(Arena *arena, double period, Epoch *epoch) {
    const Plant *plant = &epoch->plant;
    Dynamics dynamics = plant_dynamics(plant);
    System system = plant->equations
                        ? dynamics_linearise(arena, &dynamics,
                                             NEW(arena, double, plant->states + plant->inputs))
                        : plant->matrices;
    if (!system_sample(arena, system, period, &system))
        return false;
    epoch->step = mat_beside(arena, system.A, system.B);
    epoch->output = mat_beside(arena, system.C, system.D);
    return true;
}

static int derivative(double time, const double *state, double *change, void *context) {
    const Stepper *stepper = context;
    const Plant *plant = &stepper->epoch->plant;
    (void)time;
    plant->equations->derivative(plant->parameters, state, stepper->inputs, change);
    return GSL_SUCCESS;
}

static void free_driver(void *driver) {
    gsl_odeiv2_driver_free(driver);
}

bool stepper_start(Arena *arena, const Scenario *scenario, Stepper *stepper, Error *error) {
    const Plant *plant = &scenario->plant;
    double period = scenario->loop.period;
    Matrix point =
        mat_beside(arena, (Matrix){1, plant->states, plant->initial},
                   (Matrix){1, plant->inputs, plant->operating_point + plant_first_input(plant)});
    size_t count = 0;
    *stepper = (Stepper){.state = point.at,
                         .inputs = point.at + plant->states,
                         .scenario = scenario,
                         .next = NEW(arena, double, plant->states),
                         .step_size = period};
    for (uint32_t tick = 0; tick < scenario->loop.ticks; tick = next_change(scenario, tick)) {
        Epoch *epoch = APPEND(arena, stepper->epoch, count);
        *epoch = (Epoch){.first_tick = tick, .plant = *plant};
        if (plant->equations)
            epoch->plant.parameters = scenario_parameters_at(arena, scenario, tick);
        if (plant_is_linear(plant) && !sample_epoch(arena, period, epoch))
            return FAIL(
                error,
                "the plant overflows within one tick; check its parameters, or raise the rate");
    }
    stepper->last_epoch = stepper->epoch + count - 1;
    if (plant_is_linear(plant))
        return true;
    stepper->equations = (gsl_odeiv2_system){derivative, NULL, plant->states, stepper};
    stepper->driver =
        arena_own(arena,
                  gsl_odeiv2_driver_alloc_y_new(&stepper->equations, gsl_odeiv2_step_rk8pd, period,
                                                ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE),
                  free_driver);
    return true;
}

void stepper_outputs(const Stepper *stepper, double *outputs) {
    const Plant *plant = &stepper->epoch->plant;
    if (!stepper->driver)
        mat_apply(stepper->epoch->output, stepper->state, outputs);
    else if (plant->outputs)
        plant->equations->output(plant->parameters, stepper->state, stepper->inputs, outputs);
}

/* The index of a state beyond `bound`, or NOT_FOUND. */
static size_t state_beyond(const Stepper *stepper, double bound) {
    for (size_t i = 0; i < stepper->scenario->plant.states; i++) {
        if (!(fabs(stepper->state[i]) <= bound))
            return i;
    }
    return NOT_FOUND;
}

static bool check_state(const Stepper *stepper, uint32_t tick, double elapsed, double bound,
                        Outcome *outcome) {
    const Plant *plant = &stepper->epoch->plant;
    size_t runaway = state_beyond(stepper, bound);
    const char *breach = plant->equations && plant->equations->limit
                             ? plant->equations->limit(plant->parameters, stepper->state)
                             : NULL;
    if (!breach && runaway == NOT_FOUND)
        return true;
    double time = tick_time(&stepper->scenario->loop, tick) + elapsed;
    if (breach)
        return outcome_end(outcome, ENDED_BY_PLANT, "%s at %.6g s", breach, time);
    if (!isfinite(stepper->state[runaway]))
        return outcome_end(outcome, ENDED_BY_PLANT,
                           "the plant diverged at %.6g s: %s has no finite value", time,
                           plant->signals.items[runaway]);
    return outcome_end(outcome, ENDED_BY_PLANT, "the plant diverged at %.6g s: %s reached %.3g",
                       time, plant->signals.items[runaway], stepper->state[runaway]);
}

static bool integrate(Stepper *stepper, uint32_t tick, Outcome *outcome) {
    gsl_odeiv2_driver *driver = stepper->driver;
    double period = stepper->scenario->loop.period;
    double elapsed = 0;
    gsl_odeiv2_driver_reset(driver); /* the inputs have jumped */
    for (int steps = 0; elapsed < period; steps++) {
        if (steps == MAX_STEPS_PER_TICK ||
            gsl_odeiv2_evolve_apply(driver->e, driver->c, driver->s, &stepper->equations, &elapsed,
                                    period, &stepper->step_size, stepper->state) != GSL_SUCCESS) {
            return check_state(stepper, tick, elapsed, RUNAWAY, outcome) &&
                   outcome_end(outcome, ENDED_BY_RIG,
                               "the plant's equations are too stiff or too rough to follow at %g "
                               "s; raise loop.rate, or smooth them",
                               tick_time(&stepper->scenario->loop, tick));
        }
        if (!check_state(stepper, tick, elapsed, DIVERGED, outcome))
            return false;
    }
    return true;
}

static bool step_exactly(Stepper *stepper, uint32_t tick, Outcome *outcome) {
    Matrix step = stepper->epoch->step;
    const hilt_plant *equations = stepper->epoch->plant.equations;
    bool suspect = equations && equations->limit;
    mat_apply(step, stepper->state, stepper->next);
    for (size_t i = 0; i < step.rows; i++) {
        double size = fabs(stepper->next[i]);
        stepper->state[i] = size < NEGLIGIBLE ? 0 : stepper->next[i];
        suspect |= !(size <= DIVERGED);
    }
    return !suspect ||
           check_state(stepper, tick, stepper->scenario->loop.period, DIVERGED, outcome);
}

bool stepper_advance(Stepper *stepper, uint32_t tick, Outcome *outcome) {
    bool within =
        stepper->driver ? integrate(stepper, tick, outcome) : step_exactly(stepper, tick, outcome);
    if (stepper->epoch != stepper->last_epoch && stepper->epoch[1].first_tick == tick + 1)
        stepper->epoch++;
    return within;
}
