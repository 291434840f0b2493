#include "harness/scenario/dbc.h"
#include "harness/scenario/encoding.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void use_signals(const DbcMessage *message) {
    uint8_t data[CAN_MAX_SIZE];
    memset(data, 0xA5, sizeof data);
    for (size_t i = 0; !message->defect && i < message->signal_count; i++) {
        const DbcSignal *signal = &message->signals[i];
        uint64_t raw = 0;
        dbc_is_present(signal, data, message->length);
        if (signal->defect)
            continue;
        dbc_to_raw(signal, dbc_from_raw(signal, dbc_get_raw(signal, data)), &raw);
        dbc_put_raw(signal, raw, data);
        require(dbc_get_raw(signal, data) == raw);
    }
}

void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    TextFile file;
    Database database;
    Error error;
    if (!text_decode(arena, "fuzz", (const char *)bytes, size, &file, &error) ||
        !dbc_parse(arena, "fuzz", file.text, &database, &error))
        return;
    for (size_t i = 0; i < database.count; i++)
        use_signals(&database.messages[i]);
}
