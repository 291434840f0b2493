/* A CAN database. Files are read leniently: what is wrong in one marks only the message or signal
 * that it touches. */
#pragma once

#include "harness/base/text.h"
#include "harness/scenario/can_frame.h"
#include "harness/scenario/dbc_signal.h"

typedef struct DbcMessage {
    const char *name, *short_name;
    unsigned line;
    uint32_t written_id; /* with its flag, as other statements refer to it */
    CanId id;
    const char *defect; /* why it cannot be used; null if it can */
    size_t length;
    bool fd;
    double period; /* seconds; 0 if it has none */
    DbcSignal *signals;
    size_t signal_count;
} DbcMessage;

typedef struct Database {
    DbcMessage *messages;
    size_t count;
    Names warnings; /* each begins with "file:line: " */
} Database;

/* Fails only for a file with neither messages nor a list of nodes, or one past the limits. `name`
 * is for messages. */
bool dbc_parse(Arena *arena, const char *name, const char *text, Database *database, Error *error);
bool dbc_read(Arena *arena, const char *path, Database *database, Error *error);

/* Null if there is none. Names may be the long or the short ones. */
const DbcMessage *dbc_message_with_id(const Database *database, CanId id);
const DbcMessage *dbc_message_named(const Database *database, const char *name);
DbcSignal *dbc_signal_named(const DbcMessage *message, const char *name);
