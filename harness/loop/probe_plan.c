#include "harness/loop/probe_plan.h"

#include "harness/control/identify.h"
#include "harness/loop/experiment.h"

#include <math.h>

#define SLOWEST_CYCLES 4
#define SHORTEST_SECONDS 10
#define LONGEST_SECONDS 20
#define FEWEST_TICKS 400
#define MOST_TICKS 131072
#define MOST_VALUES 2e6
#define TRIAL_SHARE 10
#define HIGHEST_LINE 0.4
/* A free-running board samples at its own moments, which blurs the fast lines. */
#define HIGHEST_FREE_LINE 0.2
#define SENSOR_ROOM_PER_SWING 4
#define UNKNOWN_SENSOR_ROOM 1.0

static double usual_ticks(Arena *arena, const Scenario *scenario) {
    Roots poles = {0};
    double slowest = INFINITY;
    system_poles(arena, scenario->plant.linear, &poles);
    for (size_t i = 0; i < poles.count; i++) {
        if (cabs(poles.at[i]) > 1e-6)
            slowest = fmin(slowest, cabs(poles.at[i]));
    }
    double seconds =
        fmin(fmax(SLOWEST_CYCLES * 2 * M_PI / slowest, SHORTEST_SECONDS), LONGEST_SECONDS);
    return fmin(fmax(seconds * scenario->loop.rate, FEWEST_TICKS), MOST_TICKS);
}

static Span span_of(double ticks, size_t lead_share) {
    size_t length = spectrum_length((size_t)ticks);
    return (Span){length / lead_share + IDENTIFY_MAX_DELAY, length};
}

ProbePlan probe_plan(Arena *arena, const Scenario *scenario) {
    double sensors = (double)scenario->sensors.signals.count;
    double highest = scenario->board.protocol == PROTOCOL_DBC ? HIGHEST_FREE_LINE : HIGHEST_LINE;
    double fewest = PROBE_SHORTEST + 16 * sensors;
    double ticks = isnan(scenario->probe.duration) ? usual_ticks(arena, scenario)
                                                   : scenario->probe.duration * scenario->loop.rate;
    ticks = fmax(fmin(ticks, MOST_VALUES / (sensors + (double)scenario->actuators.signals.count)),
                 fewest);
    return (ProbePlan){span_of(fmax(ticks / TRIAL_SHARE, fewest), 4), span_of(ticks, 16), highest};
}

/* A swing that is only rounding says nothing about the signal's scale. */
static double real_swing(const double *swings, size_t index, double rest) {
    return swings && swings[index] > 1e-5 * fabs(rest) + 1e-12 ? swings[index] : NAN;
}

double *probe_room(Arena *arena, const Scenario *s, const double *swings) {
    size_t sensors = s->sensors.signals.count;
    double *room = NEW(arena, double, sensors + s->actuators.signals.count);
    for (size_t i = 0; i < sensors; i++) {
        double rest = s->plant.operating_point[s->sensors.signals.at[i]];
        double swing = real_swing(swings, i, rest);
        double range = fmin(s->sensors.flaws[i].max - rest, rest - s->sensors.flaws[i].min);
        room[i] = fmin(isnan(swing) ? UNKNOWN_SENSOR_ROOM : SENSOR_ROOM_PER_SWING * swing,
                       range > 0 ? range : INFINITY);
    }
    /* With no limits declared, the firmware may still have its own. */
    for (size_t i = 0; i < s->actuators.signals.count; i++) {
        double declared = actuator_headroom(s, i);
        room[sensors + i] =
            isinf(declared)
                ? fmin(declared, real_swing(swings, sensors + i,
                                            s->plant.operating_point[s->actuators.signals.at[i]]))
                : declared;
    }
    return room;
}
