#include "harness/link/can_log.h"

#include "harness/base/clock.h"
#include "harness/base/file.h"
#include "harness/base/spool.h"

#include <errno.h>
#include <inttypes.h>

#define QUEUED_FRAMES 65536

typedef struct {
    int64_t time_ns;
    CanFrame frame;
} Record;

struct CanLog {
    Spool *spool;
    FILE *file;
    const char *path, *interface;
    int cause;
};

static bool consume(void *context, const void *records, size_t count) {
    CanLog *log = context;
    for (const Record *record = records; count > 0; count--, record++) {
        char text[CAN_FRAME_TEXT_ROOM];
        fprintf(log->file, "(%010" PRId64 ".%06" PRId64 ") %s %s\n", record->time_ns / SECOND_NS,
                record->time_ns % SECOND_NS / MICROSECOND_NS, log->interface,
                can_frame_text(&record->frame, text));
    }
    if (fflush(log->file) != 0 || ferror(log->file))
        log->cause = errno;
    return !log->cause;
}

CanLog *can_log_start(Arena *arena, const char *path, const char *interface, Error *error) {
    CanLog *log = NEW(arena, CanLog, 1);
    *log = (CanLog){.file = fopen(path, "we"), .path = path, .interface = interface};
    if (!log->file) {
        file_write_failed(path, error);
        return NULL;
    }
    log->spool =
        spool_start(arena, sizeof(Record), QUEUED_FRAMES, SPOOL_REFUSE, consume, log, error);
    if (!log->spool)
        fclose(log->file);
    return log->spool ? log : NULL;
}

bool can_log_add(CanLog *log, const CanFrame *frame, int64_t time_ns) {
    Record *record = spool_reserve(log->spool);
    if (!record)
        return false;
    *record = (Record){time_ns, *frame};
    spool_commit(log->spool);
    return true;
}

bool can_log_finish(CanLog *log, Error *error) {
    spool_finish(log->spool);
    if (fclose(log->file) != 0 && !log->cause)
        log->cause = errno;
    errno = log->cause;
    return !log->cause || file_write_failed(log->path, error);
}
