#include "harness/scenario/dbc.h"

#include "harness/scenario/bounds.h"
#include "harness/scenario/dbc_attributes.h"
#include "harness/scenario/dbc_scanner.h"
#include "harness/scenario/encoding.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define EXTENDED_FLAG 0x80000000U
#define UNASSIGNED_SIGNALS "VECTOR__INDEPENDENT_SIG_MSG"
#define MAX_SELECTOR_DEPTH 8
#define MAX_WARNINGS 100

typedef struct {
    Arena *arena;
    const char *name;
    Database *database;
    DbcMessage *current; /* null while signals have no message to go to */
    size_t signals;
} Parser;

static void warn(const Parser *parser, unsigned line, const char *subject, const char *text) {
    Names *warnings = &parser->database->warnings;
    if (warnings->count < MAX_WARNINGS)
        names_add(parser->arena, warnings,
                  arena_format(parser->arena, "%s:%u: %s: %s", parser->name, line, subject, text));
}

static void read_message(Parser *parser, Statement *s) {
    DbcMessage message = {.line = s->line, .written_id = (uint32_t)scan_whole(s, UINT32_MAX)};
    message.name = message.short_name = scan_word(s);
    scan_sign(s, ':');
    message.length = scan_whole(s, UINT16_MAX);
    parser->current = NULL;
    if (s->failed)
        warn(parser, s->line, "a message is left out",
             "its line should read 'BO_ ID NAME: LENGTH SENDER'");
    if (s->failed || text_equal(message.name, UNASSIGNED_SIGNALS))
        return;

    uint32_t number = message.written_id & ~EXTENDED_FLAG;
    message.id = (CanId){number, message.written_id > CAN_MAX_STANDARD_ID};
    if (number > CAN_MAX_EXTENDED_ID)
        message.defect = "its identifier has more than 29 bits";
    else if (message.id.extended && number == message.written_id)
        warn(parser, s->line, message.name,
             "its identifier lacks the extended flag but needs it, so it is taken as extended");
    if (message.length > CAN_MAX_SIZE)
        message.defect = "it is longer than 64 bytes, which needs a transport protocol";
    parser->current = APPEND(parser->arena, parser->database->messages, parser->database->count);
    *parser->current = message;
}

/* "M" selects, "m3" is on page 3, and "m3M" is both. A bare "m" is a slip for "M". */
static void read_multiplexing(Arena *arena, Statement *s, DbcSignal *signal) {
    const char *mark = scan_word(s);
    char *end = NULL;
    if (mark[0] == 'm' && isdigit((unsigned char)mark[1])) {
        uint64_t page = strtoull(mark + 1, &end, 10);
        *APPEND(arena, signal->pages, signal->page_count) = (RawRange){page, page};
        mark = end;
    }
    signal->is_selector = text_equal(mark, "M") || text_equal(mark, "m");
    s->failed = s->failed || (*mark && !signal->is_selector);
}

static void scan_pair(Statement *s, const char *signs, double *first, double *second) {
    scan_sign(s, signs[0]);
    *first = scan_number(s);
    scan_sign(s, signs[1]);
    *second = scan_number(s);
    scan_sign(s, signs[2]);
}

static void read_signal(Parser *parser, Statement *s) {
    DbcSignal *signal =
        APPEND(parser->arena, parser->current->signals, parser->current->signal_count);
    parser->signals++;
    signal->line = s->line;
    signal->name = signal->short_name = scan_word(s);
    if (scan_peek(s) != ':')
        read_multiplexing(parser->arena, s, signal);
    scan_sign(s, ':');
    signal->start = (unsigned)scan_whole(s, UINT16_MAX);
    scan_sign(s, '|');
    signal->width = (unsigned)scan_whole(s, UINT16_MAX);
    scan_sign(s, '@');
    signal->big_endian = scan_whole(s, 1) == 0;
    signal->is_signed = scan_optional(s, '-');
    if (!signal->is_signed)
        scan_sign(s, '+');
    scan_pair(s, "(,)", &signal->factor, &signal->offset);
    bool decodable = !s->failed;
    /* Tools write the largest double rounded up, which is no number. That range is no limit. */
    scan_pair(s, "[|]", &signal->min, &signal->max);
    const char *range_end = memchr(s->at, ']', s->at < s->end ? (size_t)(s->end - s->at) : 0);
    if (decodable && s->failed && range_end) {
        signal->min = signal->max = 0;
        s->at = range_end + 1;
        s->failed = false;
    }
    signal->unit = scan_peek(s) == '"' ? scan_string(s) : "";
    if (s->failed)
        signal->defect = "its line should read 'SG_ NAME : START|WIDTH@1+ (FACTOR,OFFSET) "
                         "[MIN|MAX] \"UNIT\"', with decimal points";
    else if (signal->width < 1 || signal->width > 64)
        signal->defect = "its width must be from 1 to 64 bits";
    else if (signal->factor == 0)
        signal->defect = "its factor is zero";
    else if (!dbc_fits(signal, parser->current->length))
        signal->defect = "it reaches past the end of its message";
}

/* The selector of signals that name none: the one that is itself on no page. */
static const DbcSignal *main_selector(const DbcMessage *message) {
    const DbcSignal *found = NULL;
    for (size_t i = 0; i < message->signal_count; i++) {
        if (!message->signals[i].is_selector || message->signals[i].page_count)
            continue;
        if (found)
            return NULL;
        found = &message->signals[i];
    }
    return found;
}

static const char *selector_defect(const DbcSignal *signal) {
    for (int depth = 0; signal->page_count; signal = signal->selector) {
        if (!signal->selector)
            return "it is multiplexed, but its message has no one selector for it; add an "
                   "SG_MUL_VAL_ line";
        if (signal->selector->defect || signal->selector->is_float || ++depth > MAX_SELECTOR_DEPTH)
            return "its multiplexing selector cannot be used";
    }
    return NULL;
}

static void finish_message(const Parser *parser, DbcMessage *message) {
    const DbcSignal *selector = main_selector(message);
    message->fd = message->fd || message->length > 8;
    if (message->defect)
        warn(parser, message->line, message->name, message->defect);
    for (size_t i = 0; i < message->signal_count; i++) {
        if (message->signals[i].page_count && !message->signals[i].selector)
            message->signals[i].selector = selector;
    }
    for (size_t i = 0; i < message->signal_count; i++) {
        DbcSignal *signal = &message->signals[i];
        if (!signal->defect)
            signal->defect = selector_defect(signal);
        if (signal->defect)
            warn(parser, signal->line, signal->name, signal->defect);
    }
}

bool dbc_parse(Arena *arena, const char *name, const char *text, Database *database, Error *error) {
    Parser parser = {arena, name, database, NULL, 0};
    DbcScanner scanner = {text, 1};
    Statement statement;
    bool has_nodes = false;
    *database = (Database){0};
    while (dbc_next_statement(arena, &scanner, &statement)) {
        has_nodes = has_nodes || statement_is(&statement, "BU_");
        if (statement_is(&statement, "BO_"))
            read_message(&parser, &statement);
        if (statement_is(&statement, "SG_") && parser.current)
            read_signal(&parser, &statement);
        if (database->count > MAX_DBC_MESSAGES || parser.signals > MAX_DBC_SIGNALS ||
            (parser.current && parser.current->signal_count > MAX_MESSAGE_SIGNALS)) {
            return FAIL(error,
                        "%s:%u: the limit is %d messages and %d signals, %d in one message; keep "
                        "only those that the rig uses",
                        name, statement.line, MAX_DBC_MESSAGES, MAX_DBC_SIGNALS,
                        MAX_MESSAGE_SIGNALS);
        }
    }
    if (database->count == 0 && !has_nodes)
        return FAIL(
            error,
            "%s has no message (a line such as 'BO_ 256 Feedback: 8 Rig'); is it a DBC file?",
            name);
    dbc_apply_attributes(arena, text, database);
    for (size_t i = 0; i < database->count; i++)
        finish_message(&parser, &database->messages[i]);
    return true;
}

bool dbc_read(Arena *arena, const char *path, Database *database, Error *error) {
    TextFile file;
    return text_file_read(arena, path, MAX_DBC_BYTES, &file, error) &&
           dbc_parse(arena, path, file.text, database, error);
}

const DbcMessage *dbc_message_with_id(const Database *database, CanId id) {
    for (size_t i = 0; i < database->count; i++) {
        if (can_id_equal(database->messages[i].id, id))
            return &database->messages[i];
    }
    return NULL;
}

const DbcMessage *dbc_message_named(const Database *database, const char *name) {
    for (size_t i = 0; i < database->count; i++) {
        if (text_equal(database->messages[i].name, name) ||
            text_equal(database->messages[i].short_name, name))
            return &database->messages[i];
    }
    return NULL;
}

DbcSignal *dbc_signal_named(const DbcMessage *message, const char *name) {
    for (size_t i = 0; i < message->signal_count; i++) {
        if (text_equal(message->signals[i].short_name, name) ||
            text_equal(message->signals[i].name, name))
            return &message->signals[i];
    }
    return NULL;
}
