/* What a board prints beside its answers, with the time of each line. */
#pragma once

#include "harness/base/spool.h"
#include "harness/base/text.h"

#include <stdio.h>

#define LOG_LINE_BYTES 240
#define LOG_KEPT_LINES 100

typedef struct LogLine {
    double time; /* seconds since the link was opened */
    char text[LOG_LINE_BYTES + 1];
} LogLine;

/* A line that is still coming in. Zeroed memory is an empty one. */
typedef struct PartialLine {
    size_t size;
    char text[LOG_LINE_BYTES];
} PartialLine;

typedef struct BoardLog {
    char last[LOG_LINE_BYTES + 1]; /* the newest line, for messages */
    uint64_t bytes, odd_bytes;     /* the latter are not ASCII text */
    bool awaits_download;          /* an ESP32's ROM has said so */

    /* To be read after board_log_finish. */
    LogLine kept[LOG_KEPT_LINES]; /* the first half, and a ring of the newest */
    uint64_t lines, dropped;

    /* Private. */
    Spool *spool;
    Arena scratch;
    const char *path;
    FILE *file;
    uint64_t written, unwritten;
    int64_t start_ns;
} BoardLog;

/* The file is made when the first line comes, and stops growing at 16 MB. `path` may be null. */
bool board_log_start(Arena *arena, BoardLog *log, const char *path, Error *error);

/* Takes one byte of text. Does not allocate or wait. */
void board_log_add(BoardLog *log, PartialLine *line, uint8_t byte);

/* Ends a line that had no line end. */
void board_log_flush(BoardLog *log, PartialLine *line);

void board_log_finish(BoardLog *log);

/* Of the kept lines, in order. Null past the last. */
const LogLine *board_log_kept(const BoardLog *log, size_t index);
