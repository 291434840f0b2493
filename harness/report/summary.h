/* Several runs in brief: what summary.json, junit.xml and index.html are made from. */
#pragma once

#include "harness/judge/result.h"
#include "harness/report/json.h"

/* A requirement as it was judged. */
typedef struct Check {
    const char *name, *note;
    ShownUnit unit;
    double value, min, max, margin;
    Verdict verdict;
} Check;

typedef struct Digest {
    const char *name, *file, *reason, *command;
    const char *directory; /* relative to the summary; null for a run that left no results */
    Verdict verdict;
    bool completed;
    double seconds;
    size_t position;    /* in the whole campaign, from 1 */
    size_t group;       /* the same for the cases of one sweep */
    size_t case_number; /* 0 outside a sweep */
    Names swept, values;
    Names notes;
    Check *checks;
    size_t check_count;
} Digest;

/* Fills in all but the directory, the position and the group. False if `result` is no result.json.
 */
bool digest_read(Arena *arena, const json_t *result, Digest *digest);

typedef struct Shard {
    size_t index, count; /* from 1; both 1 for a whole campaign */
} Shard;

typedef struct Summary {
    Digest *runs;
    size_t count;
    const char *campaign; /* a fingerprint of all its runs, in every shard; null after a merge */
    Shard shard;
    const char *problem; /* why it is an error whatever its runs say; may be null */
} Summary;

Verdict summary_verdict(const Summary *summary);

/* Such as "2 failed, 5 passed". */
const char *summary_tally(Arena *arena, const Digest *runs, size_t count);

/* The cases of one sweep, which are adjacent. */
typedef struct SweepRuns {
    const Digest *runs;
    size_t count, passed;
    size_t check_count;
} SweepRuns;

/* Steps through the sweeps. Start with a zeroed one. False after the last. */
bool summary_next_sweep(const Summary *summary, SweepRuns *sweep);

/* The case with the least margin for a requirement; null if none was judged. */
const Digest *sweep_worst(const SweepRuns *sweep, size_t check);

/* "mass = 1.2, gain = 3". */
const char *digest_settings(Arena *arena, const Digest *digest);

/* The document lives as long as the arena. */
json_t *summary_json(Arena *arena, const Summary *summary);
