/* A line on the terminal that shows how far a run has come. It is drawn by a thread of its own. */
#pragma once

#include "harness/loop/rig.h"

#include <pthread.h>
#include <semaphore.h>

typedef struct ProgressLine {
    Progress progress;

    /* Private. */
    bool running;
    pthread_t thread;
    sem_t finished;
    double rate;
    uint32_t ticks, probe_ticks;
} ProgressLine;

/* Does nothing unless standard error is a terminal. */
void progress_start(ProgressLine *line, const LoopSettings *loop, uint32_t probe_ticks);

/* Takes the line away. */
void progress_stop(ProgressLine *line);

/* Replaces the line with a count of finished runs; with a `total` of 0, takes it away. */
void progress_count(size_t done, size_t total);
