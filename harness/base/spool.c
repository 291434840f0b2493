#include "harness/base/spool.h"

#include "harness/base/clock.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

#define IDLE_NS (100 * MILLISECOND_NS)
#define CACHE_LINE 64
#define BATCHES 4

struct Spool {
    unsigned char *records;
    size_t record_size, capacity;
    SpoolPolicy policy;
    SpoolConsumer *consume;
    void *context;
    pthread_t thread;
    sem_t work, room;
    atomic_bool finishing, failed;

    /* Each side's counters have their own cache line. */
    char gap1[CACHE_LINE];
    size_t produced, slot, known_consumed, until_batch;
    char gap2[CACHE_LINE];
    atomic_size_t published;
    char gap3[CACHE_LINE];
    atomic_size_t consumed;
};

static void hand_over(Spool *spool, const void *records, size_t count) {
    if (!atomic_load(&spool->failed) && !spool->consume(spool->context, records, count)) {
        atomic_store(&spool->failed, true);
    }
}

static void drain(Spool *spool) {
    size_t consumed = atomic_load(&spool->consumed);
    size_t published = atomic_load(&spool->published);
    while (consumed < published) {
        size_t slot = consumed % spool->capacity;
        size_t count = spool->capacity / BATCHES - slot % (spool->capacity / BATCHES);
        if (count > published - consumed)
            count = published - consumed;
        hand_over(spool, spool->records + slot * spool->record_size, count);
        consumed += count;
        atomic_store(&spool->consumed, consumed);
        if (spool->policy == SPOOL_WAIT)
            sem_post(&spool->room);
    }
}

static void *consume_until_finished(void *argument) {
    Spool *spool = argument;
    int64_t flush_ns = monotonic_ns() + IDLE_NS;
    for (bool last = false; !last;) {
        struct timespec until = timespec_from_ns(calendar_ns() + IDLE_NS);
        sem_timedwait(&spool->work, &until);
        last = atomic_load(&spool->finishing);
        drain(spool);
        if (last || monotonic_ns() >= flush_ns) {
            hand_over(spool, spool->records, 0);
            flush_ns = monotonic_ns() + IDLE_NS;
        }
    }
    return NULL;
}

/* Signals must reach the thread that waits for the board. */
static int start_deaf_thread(Spool *spool) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int status = pthread_create(&spool->thread, NULL, consume_until_finished, spool);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

Spool *spool_start(Arena *arena, size_t record_size, size_t capacity, SpoolPolicy policy,
                   SpoolConsumer *consume, void *context, Error *error) {
    Spool *spool = NEW(arena, Spool, 1);
    spool->capacity = (capacity / BATCHES + 1) * BATCHES;
    spool->until_batch = spool->capacity / BATCHES;
    spool->records = arena_alloc(arena, spool->capacity, record_size);
    explicit_bzero(spool->records, spool->capacity * record_size);
    spool->record_size = record_size;
    spool->policy = policy;
    spool->consume = consume;
    spool->context = context;
    sem_init(&spool->work, 0, 0);
    sem_init(&spool->room, 0, 0);
    int status = policy == SPOOL_INLINE ? 0 : start_deaf_thread(spool);
    if (status != 0) {
        error_set(error, "cannot start a writer thread: %s", strerror(status));
        return NULL;
    }
    return spool;
}

static bool is_full(Spool *spool) {
    if (spool->produced - spool->known_consumed < spool->capacity)
        return false;
    spool->known_consumed = atomic_load(&spool->consumed);
    return spool->produced - spool->known_consumed == spool->capacity;
}

void *spool_reserve(Spool *spool) {
    while (is_full(spool)) {
        if (spool->policy == SPOOL_REFUSE)
            return NULL;
        sem_wait(&spool->room);
    }
    if (atomic_load_explicit(&spool->failed, memory_order_relaxed))
        return NULL;
    return spool->records + spool->slot * spool->record_size;
}

void spool_commit(Spool *spool) {
    spool->slot = spool->slot + 1 == spool->capacity ? 0 : spool->slot + 1;
    atomic_store_explicit(&spool->published, ++spool->produced, memory_order_release);
    if (spool->policy == SPOOL_REFUSE || --spool->until_batch > 0)
        return;
    spool->until_batch = spool->capacity / BATCHES;
    if (spool->policy == SPOOL_INLINE)
        drain(spool);
    else
        sem_post(&spool->work);
}

bool spool_finish(Spool *spool) {
    atomic_store(&spool->finishing, true);
    sem_post(&spool->work);
    if (spool->policy == SPOOL_INLINE)
        drain(spool);
    else
        pthread_join(spool->thread, NULL);
    sem_destroy(&spool->work);
    sem_destroy(&spool->room);
    return !atomic_load(&spool->failed);
}
