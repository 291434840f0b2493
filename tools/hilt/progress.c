#include "tools/hilt/progress.h"

#include <unistd.h>

#define REDRAW_NS (250 * MILLISECOND_NS)
#define CLEAR_LINE "\r\033[K"

static void draw(ProgressLine *line) {
    uint32_t ticks = atomic_load(&line->progress.ticks);
    uint32_t probed = atomic_load(&line->progress.probe_ticks);
    if (probed)
        fprintf(stderr, CLEAR_LINE "  probing: %.1f s of about %.1f s", probed / line->rate,
                line->probe_ticks / line->rate);
    else if (ticks)
        fprintf(stderr, CLEAR_LINE "  running: %.1f s of %.1f s (%.0f %%)",
                (ticks - 1) / line->rate, (line->ticks - 1) / line->rate,
                100.0 * ticks / line->ticks);
    else
        fputs(CLEAR_LINE "  waiting for the board", stderr);
}

static void *redraw_until_finished(void *argument) {
    ProgressLine *line = argument;
    for (;;) {
        struct timespec until = timespec_from_ns(calendar_ns() + REDRAW_NS);
        if (sem_timedwait(&line->finished, &until) == 0)
            return NULL;
        draw(line);
    }
}

void progress_start(ProgressLine *line, const LoopSettings *loop, uint32_t probe_ticks) {
    line->rate = loop->rate;
    line->ticks = loop->ticks;
    line->probe_ticks = probe_ticks;
    line->running = isatty(STDERR_FILENO) && sem_init(&line->finished, 0, 0) == 0 &&
                    pthread_create(&line->thread, NULL, redraw_until_finished, line) == 0;
}

void progress_stop(ProgressLine *line) {
    if (!line->running)
        return;
    sem_post(&line->finished);
    pthread_join(line->thread, NULL);
    sem_destroy(&line->finished);
    line->running = false;
    fputs(CLEAR_LINE, stderr);
}

void progress_count(size_t done, size_t total) {
    if (isatty(STDERR_FILENO))
        fprintf(stderr, total ? CLEAR_LINE "  %zu of %zu runs" : CLEAR_LINE, done, total);
}
