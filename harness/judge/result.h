/* All that is known of one run. Every report is made from this. */
#pragma once

#include "harness/judge/measurement.h"
#include "harness/judge/meter.h"
#include "harness/judge/outline.h"

/* With several, the greatest holds. */
typedef enum Verdict { VERDICT_UNCHECKED, VERDICT_PASS, VERDICT_FAIL, VERDICT_ERROR } Verdict;

extern const char *const verdict_names[];

typedef struct Judgement {
    const Requirement *requirement;
    Interval reading; /* NAN if there is no value; infinite for a margin that nothing limits */
    double margin;    /* to the nearer limit; negative if that is broken */
    Verdict verdict;
    const char *note;   /* why there is no value, or no decision; may be null */
    const char *source; /* words that follow the value, to say where it lies; may be null */
} Judgement;

/* Where a run came from. */
typedef struct Provenance {
    const char *name;    /* with the case's number, in a sweep */
    const char *command; /* that repeats this run alone */
    const char *started; /* ISO 8601 */
    uint32_t seed;       /* to pass to --seed; a sweep derives each case's own from it */
    size_t case_number;  /* from 1; 0 outside a sweep */
    Names swept, values;
} Provenance;

typedef struct Result {
    const Scenario *scenario;
    Provenance provenance;
    Outcome outcome;
    Link link;
    Host host;
    Meter *meters; /* for each requirement */
    Outline outline;
    const Measurement *measurement; /* null unless the loop was probed */
    Names notes;

    /* From result_judge. */
    Verdict verdict;
    const char *reason;
    Judgement *judgements;
    Roots open_loop, designed;
    bool has_designed;
} Result;

/* A result with nothing in it yet. */
Result *result_new(Arena *arena, const Scenario *scenario, Provenance provenance);

/* Passes rows to the meters and the outline. Does not allocate. */
void result_see(Result *result, Rows rows);

/* How far each sensor and then each command went from the operating point. */
double *result_swings(Arena *arena, const Result *result);

/* Fills in the last members. It may be called again after the outcome has changed. */
void result_judge(Arena *arena, Result *result);
