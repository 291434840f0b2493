#include "harness/loop/instruments.h"

#include <gsl/gsl_randist.h>
#include <math.h>

static double quantised(double value, double resolution) {
    return resolution > 0 ? resolution * round(value / resolution) : value;
}

static double clamped(double value, double min, double max) {
    if (value < min)
        return min;
    return value > max ? max : value;
}

static void distort(FaultStates *faults, const LoopSettings *loop, uint32_t tick, double *values) {
    for (size_t i = 0; i < faults->count; i++) {
        const Fault *fault = faults->at[i].fault;
        double *value = &values[fault->index];
        if (!fault_strikes(&faults->at[i], tick))
            continue;
        if (fault->kind == FAULT_GAIN)
            *value *= fault->value;
        if (fault->kind == FAULT_OFFSET || fault->kind == FAULT_SPIKE)
            *value += fault->value;
        if (fault->kind == FAULT_DRIFT)
            *value += fault->value * tick_time(loop, tick - fault->first);
        if (fault->kind == FAULT_NOISE)
            *value += gsl_ran_gaussian_ziggurat(faults->at[i].random, fault->value);
    }
}

/* One with no value of its own keeps that of `current` in its first tick. */
static void stick(FaultStates *faults, uint32_t tick, const double *current, double *values) {
    for (size_t i = 0; i < faults->count; i++) {
        FaultState *state = &faults->at[i];
        if (state->fault->kind != FAULT_STUCK || !fault_covers(state->fault, tick))
            continue;
        if (isnan(state->held))
            state->held = current[state->fault->index];
        values[state->fault->index] = state->held;
    }
}

Sensors sensors_new(Arena *arena, const Scenario *scenario) {
    Indices signals = scenario->sensors.signals;
    Sensors sensors = {.scenario = scenario,
                       .faults = fault_states(arena, scenario, ON_SENSOR),
                       .noise = NEW(arena, gsl_rng *, signals.count),
                       .values = NEW(arena, double, signals.count)};
    sensors.history = history_new(arena, signals.count, sensors.faults.longest_delay);
    sensors.ideal = sensors.faults.count == 0;
    for (size_t i = 0; i < signals.count; i++) {
        const Flaws *flaws = &scenario->sensors.flaws[i];
        if (flaws->noise > 0)
            sensors.noise[i] = random_stream(arena, scenario->loop.seed, "sensor", signals.at[i]);
        sensors.ideal = sensors.ideal && flaws->noise == 0 && flaws->bias == 0 &&
                        flaws->resolution == 0 && isinf(flaws->min) && isinf(flaws->max);
    }
    return sensors;
}

static void delay(Sensors *sensors, uint32_t tick) {
    double *now = history_at(&sensors->history, tick, 0);
    for (size_t i = 0; i < sensors->history.width; i++)
        now[i] = sensors->values[i];
    for (size_t i = 0; i < sensors->faults.count; i++) {
        const Fault *fault = sensors->faults.at[i].fault;
        if (fault->kind == FAULT_DELAY && fault_covers(fault, tick))
            sensors->values[fault->index] =
                history_at(&sensors->history, tick, fault->delay_ticks)[fault->index];
    }
}

static void spoil(Sensors *sensors, uint32_t tick) {
    const Channels *channels = &sensors->scenario->sensors;
    delay(sensors, tick);
    distort(&sensors->faults, &sensors->scenario->loop, tick, sensors->values);
    for (size_t i = 0; i < channels->signals.count; i++) {
        const Flaws *flaws = &channels->flaws[i];
        double noise =
            sensors->noise[i] ? gsl_ran_gaussian_ziggurat(sensors->noise[i], flaws->noise) : 0;
        sensors->values[i] =
            clamped(quantised(sensors->values[i] + flaws->bias + noise, flaws->resolution),
                    flaws->min, flaws->max);
    }
    stick(&sensors->faults, tick, sensors->values, sensors->values);
}

void sensors_read(Sensors *sensors, uint32_t tick, const double *signals, float *readings) {
    Indices sensed = sensors->scenario->sensors.signals;
    for (size_t i = 0; i < sensed.count; i++)
        sensors->values[i] = signals[sensed.at[i]];
    if (!sensors->ideal)
        spoil(sensors, tick);
    for (size_t i = 0; i < sensed.count; i++)
        readings[i] = (float)sensors->values[i];
}

Actuators actuators_new(Arena *arena, const Scenario *scenario) {
    Indices signals = scenario->actuators.signals;
    Actuators actuators = {scenario, fault_states(arena, scenario, ON_ACTUATOR),
                           NEW(arena, double, signals.count), NEW(arena, double, signals.count)};
    for (size_t i = 0; i < signals.count; i++)
        actuators.outputs[i] =
            clamped(scenario->plant.operating_point[signals.at[i]],
                    scenario->actuators.flaws[i].min, scenario->actuators.flaws[i].max);
    return actuators;
}

static double shaped(const Flaws *flaws, double value, double before, double period) {
    value = quantised(value, flaws->resolution);
    if (flaws->dead_zone > 0)
        value -= clamped(value, -flaws->dead_zone, flaws->dead_zone);
    double reach = flaws->rate_limit * period;
    return clamped(clamped(value, flaws->min, flaws->max), before - reach, before + reach);
}

void actuators_drive(Actuators *actuators, uint32_t tick, const double *commands, double *inputs) {
    const Scenario *scenario = actuators->scenario;
    Indices driven = scenario->actuators.signals;
    double *wanted = actuators->wanted;
    for (size_t i = 0; i < driven.count; i++)
        wanted[i] = commands[i];
    if (actuators->faults.count)
        distort(&actuators->faults, &scenario->loop, tick, wanted);
    for (size_t i = 0; i < driven.count; i++)
        wanted[i] = shaped(&scenario->actuators.flaws[i], wanted[i], actuators->outputs[i],
                           scenario->loop.period);
    if (actuators->faults.count)
        stick(&actuators->faults, tick, actuators->outputs, wanted);
    for (size_t i = 0; i < driven.count; i++)
        inputs[driven.at[i] - plant_first_input(&scenario->plant)] = actuators->outputs[i] =
            wanted[i];
}
