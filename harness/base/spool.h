/* A queue of equal records from one producer to a thread that consumes them, so that the tick
 * never touches a file. */
#pragma once

#include "harness/base/arena.h"

typedef struct Spool Spool;

/* Runs on the spool's thread with `count` adjacent records, and about every 100 ms with none, which
 * is the time to flush. False says that it can take no more; later records are thrown away. */
typedef bool SpoolConsumer(void *context, const void *records, size_t count);

typedef enum SpoolPolicy {
    SPOOL_WAIT,   /* a full queue makes the producer wait */
    SPOOL_REFUSE, /* the producer never waits and makes no system call */
    SPOOL_INLINE  /* no thread: for a consumer that costs less than moving the records to another
                     core */
} SpoolPolicy;

/* Starts the thread. All the queue's memory is touched now. Null, with `error` set, on failure. */
Spool *spool_start(Arena *arena, size_t record_size, size_t capacity, SpoolPolicy policy,
                   SpoolConsumer *consume, void *context, Error *error);

/* Room for the next record. Null if the consumer has failed, or the queue is full and refuses. */
void *spool_reserve(Spool *spool);

/* Hands over the record that spool_reserve gave. */
void spool_commit(Spool *spool);

/* Consumes what is left, and ends the thread. False if the consumer failed at any time. */
bool spool_finish(Spool *spool);
