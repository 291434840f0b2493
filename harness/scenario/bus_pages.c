#include "harness/scenario/bus_pages.h"

#include <string.h>

/* A frame in which only the selectors are set. */
typedef struct {
    uint8_t data[CAN_MAX_SIZE];
} Page;

typedef struct {
    Reader *reader;
    const Assignment *assignments;
    size_t count;
    const DbcMessage *message;
} Builder;

static uint64_t start_raw(const DbcSignal *signal) {
    DbcSignal unscaled = *signal;
    uint64_t raw = 0;
    unscaled.factor = 1;
    unscaled.offset = unscaled.min = unscaled.max = 0;
    dbc_to_raw(&unscaled, signal->start_value, &raw);
    return raw;
}

static Page page_of(const Builder *b, const DbcSignal *signal) {
    Page page = {0};
    for (size_t i = 0; i < b->count; i++) {
        const BusField *field = &b->assignments[i].field;
        if (b->assignments[i].message == b->message && field->signal->is_selector)
            dbc_put_raw(field->signal, field->raw, page.data);
    }
    bool present = dbc_is_present(signal, page.data, b->message->length);
    for (; !present && signal->selector; signal = signal->selector)
        dbc_put_raw(signal->selector, signal->pages[0].low, page.data);
    return page;
}

static void claim_bits(const Builder *b, const Assignment *assignment, Page *taken) {
    if (dbc_get_raw(assignment->field.signal, taken->data) != 0)
        reader_fail(b->reader, assignment->node,
                    "%s.%s shares bits with another signal that the scenario sets; keep one",
                    b->message->name, assignment->field.signal->name);
    dbc_put_raw(assignment->field.signal, UINT64_MAX, taken->data);
}

static void add_constants(const Builder *b, const Page *page, bool selectors, BusOutput *output) {
    for (size_t i = 0; i < b->message->signal_count; i++) {
        const DbcSignal *signal = &b->message->signals[i];
        if (signal->is_selector != selectors ||
            !dbc_is_present(signal, page->data, b->message->length))
            continue;
        *APPEND(b->reader->arena, output->fields, output->field_count) =
            (BusField){.signal = signal,
                       .raw = selectors ? dbc_get_raw(signal, page->data) : start_raw(signal)};
    }
}

static void add_page(const Builder *b, const Page *page, size_t first_page, BusMap *map) {
    BusOutput *output = APPEND(b->reader->arena, map->outgoing, map->outgoing_count);
    Page taken = {0};
    *output = (BusOutput){.message = b->message, .counted_with = first_page};
    add_constants(b, page, false, output);
    add_constants(b, page, true, output);
    for (size_t i = 0; i < b->count; i++) {
        const Assignment *assignment = &b->assignments[i];
        const DbcSignal *signal = assignment->field.signal;
        if (assignment->message != b->message || signal->is_selector ||
            !dbc_is_present(signal, page->data, b->message->length))
            continue;
        claim_bits(b, assignment, &taken);
        *APPEND(b->reader->arena, output->fields, output->field_count) = assignment->field;
    }
}

static bool any_page_has(const Builder *b, const Page *pages, size_t count,
                         const DbcSignal *signal) {
    for (size_t i = 0; i < count; i++) {
        if (dbc_is_present(signal, pages[i].data, b->message->length))
            return true;
    }
    return false;
}

/* Multiplexed signals go first, since their pages carry the plain ones too. */
static void add_message(const Builder *b, BusMap *map) {
    Page *pages = NULL;
    size_t page_count = 0;
    size_t first_page = map->outgoing_count;
    for (size_t i = 0; i < 2 * b->count; i++) {
        const Assignment *assignment = &b->assignments[i % b->count];
        const DbcSignal *signal = assignment->field.signal;
        if (assignment->message != b->message || (i < b->count && !signal->selector) ||
            any_page_has(b, pages, page_count, signal))
            continue;
        Page *page = APPEND(b->reader->arena, pages, page_count);
        *page = page_of(b, signal);
        if (!dbc_is_present(signal, page->data, b->message->length))
            reader_fail(
                b->reader, assignment->node,
                "no value of its selector puts %s.%s in a frame; mend its page in the database",
                b->message->name, signal->name);
        add_page(b, page, first_page, map);
    }
}

void bus_pages_add(Reader *reader, const Assignment *assignments, size_t count, BusMap *map) {
    for (size_t i = 0; i < count && !reader->failed; i++) {
        size_t first = 0;
        while (assignments[first].message != assignments[i].message)
            first++;
        if (first == i)
            add_message(&(Builder){reader, assignments, count, assignments[i].message}, map);
    }
}
