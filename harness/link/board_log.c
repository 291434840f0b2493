#include "harness/link/board_log.h"

#include "harness/base/clock.h"

#include <string.h>

#define QUEUED_LINES 4096
#define MAX_FILE_BYTES (16 << 20)
#define HALF (LOG_KEPT_LINES / 2)

static size_t kept_place(uint64_t line) {
    return line < HALF ? line : HALF + line % HALF;
}

static bool write_line(BoardLog *log, const LogLine *line) {
    if (log->written >= MAX_FILE_BYTES)
        return false;
    if (!log->file)
        log->file = fopen(log->path, "we");
    int size = log->file ? fprintf(log->file, "[%11.6f] %s\n", line->time,
                                   text_printable(&log->scratch, line->text))
                         : -1;
    log->written += size < 0 ? MAX_FILE_BYTES : (uint64_t)size;
    return size >= 0;
}

static bool consume(void *context, const void *records, size_t count) {
    BoardLog *log = context;
    const LogLine *lines = records;
    for (size_t i = 0; i < count; i++) {
        log->kept[kept_place(log->lines++)] = lines[i];
        if (log->path && !write_line(log, &lines[i]))
            log->unwritten++;
    }
    if (count == 0 && log->file)
        fflush(log->file);
    arena_free(&log->scratch);
    return true;
}

bool board_log_start(Arena *arena, BoardLog *log, const char *path, Error *error) {
    log->scratch = arena_scratch(arena);
    log->path = path;
    log->start_ns = monotonic_ns();
    log->spool =
        spool_start(arena, sizeof(LogLine), QUEUED_LINES, SPOOL_REFUSE, consume, log, error);
    return log->spool != NULL;
}

void board_log_flush(BoardLog *log, PartialLine *line) {
    if (line->size == 0)
        return;
    memcpy(log->last, line->text, line->size);
    log->last[line->size] = '\0';
    line->size = 0;
    log->awaits_download = log->awaits_download || strstr(log->last, "waiting for download");
    LogLine *record = log->spool ? spool_reserve(log->spool) : NULL;
    if (!record) {
        log->dropped++;
        return;
    }
    record->time = seconds_from_ns(monotonic_ns() - log->start_ns);
    memcpy(record->text, log->last, sizeof record->text);
    spool_commit(log->spool);
}

void board_log_add(BoardLog *log, PartialLine *line, uint8_t byte) {
    bool ends_line = byte == '\n' || byte == '\r';
    log->bytes++;
    log->odd_bytes += byte > '~' || (byte < ' ' && !ends_line && byte != '\t');
    if (ends_line || line->size == LOG_LINE_BYTES)
        board_log_flush(log, line);
    if (!ends_line && byte != 0)
        line->text[line->size++] = (char)byte;
}

void board_log_finish(BoardLog *log) {
    if (log->spool)
        spool_finish(log->spool);
    if (log->file && fclose(log->file) != 0)
        log->unwritten++;
    log->dropped += log->unwritten;
    log->spool = NULL;
    log->file = NULL;
}

const LogLine *board_log_kept(const BoardLog *log, size_t index) {
    if (index >= log->lines || index >= LOG_KEPT_LINES)
        return NULL;
    bool from_the_end = index >= HALF && log->lines > LOG_KEPT_LINES;
    return &log->kept[kept_place(from_the_end ? log->lines - LOG_KEPT_LINES + index : index)];
}
