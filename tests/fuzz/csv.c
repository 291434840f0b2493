#include "harness/scenario/encoding.h"
#include "harness/scenario/table.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    TextFile file;
    Table table;
    Error error;
    if (!text_decode(arena, "fuzz", (const char *)bytes, size, &file, &error) ||
        !table_parse(arena, "fuzz", file.text, (TableQuery){NULL, "position", "m"}, &table, &error))
        return;
    require(table.count > 0);
    for (size_t i = 0; i < table.count; i++)
        require(isfinite(table.points[i].value) && isfinite(table.points[i].time) &&
                (i == 0 || table.points[i].time >= table.points[i - 1].time));
    table_value(table, 0.5, false);
}
