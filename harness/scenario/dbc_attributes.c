#include "harness/scenario/dbc_attributes.h"

#include "harness/scenario/dbc_scanner.h"

#include <stdlib.h>
#include <string.h>

#define MAX_LIST 256

typedef struct {
    uint32_t written_id;
    DbcMessage *message;
} Key;

typedef struct {
    Arena *arena;
    Database *database;
    Key *keys;     /* sorted */
    Names formats; /* the values of VFrameFormat, if it is an ENUM */
    bool default_fd;
    double default_period, default_start;
} Attributes;

static int compare_keys(const void *a, const void *b) {
    uint32_t left = ((const Key *)a)->written_id;
    uint32_t right = ((const Key *)b)->written_id;
    return (left > right) - (left < right);
}

static DbcMessage *scan_message(const Attributes *all, Statement *s) {
    Key wanted = {(uint32_t)scan_whole(s, UINT32_MAX), NULL};
    const Key *found =
        s->failed ? NULL
                  : bsearch(&wanted, all->keys, all->database->count, sizeof wanted, compare_keys);
    return found ? found->message : NULL;
}

static DbcSignal *scan_signal(const DbcMessage *message, Statement *s) {
    return message ? dbc_signal_named(message, scan_word(s)) : NULL;
}

/* A name, a place in the ENUM, or the number that Vector's tools give the format. */
static const char *scan_format(const Attributes *all, Statement *s) {
    if (scan_peek(s) == '"')
        return scan_string(s);
    uint64_t index = scan_whole(s, UINT32_MAX);
    if (index < all->formats.count)
        return all->formats.items[index];
    return index == 14 || index == 15 ? "CAN_FD" : "CAN";
}

static void read_definition(Attributes *all, Statement *s) {
    if (scan_peek(s) == '"' || !text_equal(scan_word(s), "BO_") ||
        !text_equal(scan_string(s), "VFrameFormat") || !text_equal(scan_word(s), "ENUM"))
        return;
    do
        names_add(all->arena, &all->formats, arena_format(all->arena, "%s", scan_string(s)));
    while (scan_optional(s, ',') && all->formats.count < MAX_LIST);
}

static void read_default(Attributes *all, Statement *s) {
    const char *name = scan_string(s);
    if (text_equal(name, "VFrameFormat"))
        all->default_fd = strstr(scan_format(all, s), "FD") != NULL;
    if (text_equal(name, "GenMsgCycleTime"))
        all->default_period = scan_number(s) / 1e3;
    if (text_equal(name, "GenSigStartValue"))
        all->default_start = scan_number(s);
}

static void rename_to_long(const Attributes *all, Statement *s, const char **name) {
    const char *text = scan_string(s);
    if (*text)
        *name = text_printable(all->arena, text);
}

static void read_attribute(Attributes *all, Statement *s) {
    const char *name = scan_string(s);
    const char *kind = scan_word(s);
    DbcMessage *message = scan_message(all, s);
    DbcSignal *signal = text_equal(kind, "SG_") ? scan_signal(message, s) : NULL;
    if (signal && text_equal(name, "SystemSignalLongSymbol"))
        rename_to_long(all, s, &signal->name);
    if (signal && text_equal(name, "GenSigStartValue"))
        signal->start_value = scan_number(s);
    if (!message || !text_equal(kind, "BO_"))
        return;
    if (text_equal(name, "SystemMessageLongSymbol"))
        rename_to_long(all, s, &message->name);
    if (text_equal(name, "VFrameFormat"))
        message->fd = strstr(scan_format(all, s), "FD") != NULL;
    if (text_equal(name, "GenMsgCycleTime"))
        message->period = scan_number(s) / 1e3;
}

static void read_value_type(Attributes *all, Statement *s) {
    DbcSignal *signal = scan_signal(scan_message(all, s), s);
    scan_optional(s, ':');
    uint64_t type = scan_whole(s, 2);
    if (!signal || signal->defect)
        return;
    signal->is_float = type != 0;
    if (s->failed || (type && signal->width != 32 * type))
        signal->defect = "its SIG_VALTYPE_ must be 1 for a float of 32 bits, or 2 for one of 64";
}

static void read_pages(Attributes *all, Statement *s) {
    const DbcMessage *message = scan_message(all, s);
    DbcSignal *signal = scan_signal(message, s);
    if (!signal)
        return;
    signal->selector = scan_signal(message, s);
    signal->pages = NULL;
    signal->page_count = 0;
    do {
        RawRange *range = APPEND(all->arena, signal->pages, signal->page_count);
        range->low = scan_whole(s, UINT64_MAX);
        scan_sign(s, '-');
        range->high = scan_whole(s, UINT64_MAX);
    } while (scan_optional(s, ',') && signal->page_count < MAX_LIST);
    if (s->failed || !signal->selector || scan_peek(s))
        signal->defect = "its SG_MUL_VAL_ must name a selector and up to 256 ranges such as 3-5";
}

static void read_each(Attributes *all, const char *text, const char *keyword,
                      void (*read)(Attributes *, Statement *)) {
    Arena scratch = arena_scratch(all->arena);
    DbcScanner scanner = {strstr(text, keyword) ? text : "", 1};
    Statement statement;
    while (dbc_next_statement(&scratch, &scanner, &statement)) {
        if (statement_is(&statement, keyword))
            read(all, &statement);
        arena_free(&scratch);
    }
}

void dbc_apply_attributes(Arena *arena, const char *text, Database *database) {
    Attributes all = {
        .arena = arena, .database = database, .keys = NEW(arena, Key, database->count)};
    read_each(&all, text, "BA_DEF_", read_definition);
    read_each(&all, text, "BA_DEF_DEF_", read_default);
    for (size_t i = 0; i < database->count; i++) {
        DbcMessage *message = &database->messages[i];
        all.keys[i] = (Key){message->written_id, message};
        message->fd = all.default_fd;
        message->period = all.default_period;
        for (size_t j = 0; j < message->signal_count; j++)
            message->signals[j].start_value = all.default_start;
    }
    qsort(all.keys, database->count, sizeof *all.keys, compare_keys);
    read_each(&all, text, "BA_", read_attribute);
    read_each(&all, text, "SIG_VALTYPE_", read_value_type);
    read_each(&all, text, "SG_MUL_VAL_", read_pages);
}
