#include "harness/scenario/dbc.h"
#include "harness/report/json.h"
#include "tools/hilt/commands.h"

#include <math.h>

typedef struct {
    CanFrame frame;
    const DbcMessage *message;
} Decoded;

static const char *type_name(const DbcSignal *signal) {
    if (signal->is_float)
        return "float";
    return signal->is_signed ? "signed" : "unsigned";
}

static const char *pages_text(Arena *arena, const DbcSignal *signal) {
    Names pages = {0};
    for (size_t i = 0; i < signal->page_count; i++) {
        unsigned long long low = signal->pages[i].low;
        unsigned long long high = signal->pages[i].high;
        names_add(arena, &pages,
                  low == high ? arena_format(arena, "%llu", low)
                              : arena_format(arena, "%llu-%llu", low, high));
    }
    return signal->selector ? arena_format(arena, "%s = %s", signal->selector->name,
                                           names_join(arena, pages, ", "))
                            : NULL;
}

/* A plain count stays whole, since a double has only 53 bits. */
static json_t *value_json(const DbcSignal *signal, const CanFrame *frame) {
    uint64_t raw = dbc_get_raw(signal, frame->data);
    bool whole = !signal->is_float && signal->factor == 1 && signal->offset == 0 &&
                 (signal->is_signed || raw <= INT64_MAX);
    return whole ? json_integer(dbc_whole(signal, raw)) : json_figure(dbc_from_raw(signal, raw));
}

static json_t *signal_json(Arena *arena, const DbcSignal *s) {
    if (s->defect)
        return json_pack("{so so}", "name", json_text(arena, s->name), "defect",
                         json_text(arena, s->defect));
    return json_pack("{so si si ss ss so so so so so sb so}", "name", json_text(arena, s->name),
                     "start", (int)s->start, "length", (int)s->width, "byte_order",
                     s->big_endian ? "big_endian" : "little_endian", "type", type_name(s), "factor",
                     json_figure(s->factor), "offset", json_figure(s->offset), "min",
                     s->min < s->max ? json_figure(s->min) : json_null(), "max",
                     s->min < s->max ? json_figure(s->max) : json_null(), "unit",
                     json_text(arena, s->unit), "selector", s->is_selector, "when",
                     json_text(arena, pages_text(arena, s)));
}

static json_t *document_json(Arena *arena, const Database *database, const Decoded *frames,
                             size_t count) {
    json_t *document =
        json_kept(arena, json_pack("{si s[] s[] so}", "format", RESULT_FORMAT, "messages", "frames",
                                   "warnings", json_names(arena, database->warnings)));
    for (const DbcMessage *m = database->messages; m < database->messages + database->count; m++) {
        json_t *message =
            json_put(json_object_get(document, "messages"), NULL,
                     json_pack("{so so sb so sb so s[]}", "name", json_text(arena, m->name), "id",
                               json_count(m->id.number), "extended", m->id.extended, "length",
                               json_count(m->length), "fd", m->fd, "period",
                               m->period > 0 ? json_figure(m->period) : json_null(), "signals"));
        for (size_t i = 0; i < m->signal_count; i++)
            json_put(json_object_get(message, "signals"), NULL, signal_json(arena, &m->signals[i]));
    }
    for (const Decoded *d = frames; d < frames + count; d++) {
        json_t *values = json_object();
        for (size_t i = 0; i < d->message->signal_count; i++) {
            const DbcSignal *signal = &d->message->signals[i];
            if (dbc_is_present(signal, d->frame.data, d->frame.size))
                json_put(values, text_printable(arena, signal->name),
                         value_json(signal, &d->frame));
        }
        json_put(
            json_object_get(document, "frames"), NULL,
            json_pack("{so so}", "message", json_text(arena, d->message->name), "signals", values));
    }
    return document;
}

static void list_message(Arena *arena, Terminal out, const DbcMessage *m) {
    Grid grid = {.arena = arena};
    terminal_line(arena, out, "%s  %0*X, %zu bytes%s%s", m->name, m->id.extended ? 8 : 3,
                  m->id.number, m->length, m->fd ? ", FD" : "",
                  m->period > 0 ? arena_format(arena, ", every %s", text_duration(arena, m->period))
                                : "");
    for (size_t i = 0; i < m->signal_count; i++) {
        const DbcSignal *s = &m->signals[i];
        const char *pages = s->defect ? NULL : pages_text(arena, s);
        if (s->defect)
            GRID_ROW(&grid, s->name, arena_format(arena, "unusable: %s", s->defect));
        else
            GRID_ROW(&grid, s->name,
                     arena_format(arena, "%u|%u %s", s->start, s->width,
                                  s->big_endian ? "Motorola" : "Intel"),
                     type_name(s),
                     arena_format(arena, "x %g %c %g", s->factor, s->offset < 0 ? '-' : '+',
                                  s->offset < 0 ? -s->offset : s->offset),
                     s->min < s->max ? arena_format(arena, "%g to %g", s->min, s->max) : "",
                     s->unit, pages ? arena_format(arena, "when %s", pages) : NULL);
    }
    grid_print(out, &grid, 2);
}

static void show_frame(Arena *arena, Terminal out, const Decoded *d) {
    Grid grid = {.arena = arena};
    char text[CAN_FRAME_TEXT_ROOM];
    terminal_line(arena, out, "%s  %s", can_frame_text(&d->frame, text), d->message->name);
    for (size_t i = 0; i < d->message->signal_count; i++) {
        const DbcSignal *s = &d->message->signals[i];
        if (!dbc_is_present(s, d->frame.data, d->frame.size))
            continue;
        double value = dbc_from_raw(s, dbc_get_raw(s, d->frame.data));
        GRID_ROW(&grid, s->name,
                 isnan(value)
                     ? "not a number"
                     : arena_format(arena, "%.10g%s%s", value, *s->unit ? " " : "", s->unit));
    }
    grid_print(out, &grid, 2);
}

static bool decode(const Database *database, const char *text, Decoded *d, Error *error) {
    if (!can_frame_parse(text, &d->frame, error))
        return false;
    d->message = dbc_message_with_id(database, d->frame.id);
    if (!d->message)
        return FAIL(error,
                    "the database has no message with the %s identifier of '%s'; extended ones "
                    "have eight digits, and standard ones three",
                    d->frame.id.extended ? "extended" : "standard", text);
    return d->frame.size >= d->message->length ||
           FAIL(error, "'%s' has %u byte%s, and %s has %zu; give them all", text, d->frame.size,
                plural(d->frame.size), d->message->name, d->message->length);
}

static int dbc(Cli *cli) {
    size_t count = cli->arguments.count - 1;
    Decoded *frames = NEW(cli->arena, Decoded, count);
    Database database;
    Error error;
    bool ok = dbc_read(cli->arena, cli->arguments.items[0], &database, &error);
    for (size_t i = 0; ok && i < count; i++)
        ok = decode(&database, cli->arguments.items[i + 1], &frames[i], &error);
    if (!ok)
        return cli_fail(cli, EXIT_USAGE, "%s", error.text);
    if (cli_value(cli, &flag_json)) {
        json_print(stdout, document_json(cli->arena, &database, frames, count));
        return EXIT_PASSED;
    }
    for (size_t i = 0; count == 0 && i < database.count; i++)
        list_message(cli->arena, cli->out, &database.messages[i]);
    for (size_t i = 0; i < count; i++)
        show_frame(cli->arena, cli->out, &frames[i]);
    for (size_t i = 0; i < database.warnings.count; i++)
        cli_fail(cli, EXIT_PASSED, "warning: %s", database.warnings.items[i]);
    return EXIT_PASSED;
}

const Command command_dbc = {"dbc",
                             "FILE [ID#HEX...]",
                             "list a CAN database, or decode frames",
                             "Lists the messages and signals of a DBC file. Given frames, written "
                             "as for cansend, it decodes\nthose instead.",
                             (const Flag *const[]){&flag_json, NULL},
                             1,
                             SIZE_MAX,
                             dbc};
