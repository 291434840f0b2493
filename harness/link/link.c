#include "harness/link/link.h"

const char *const loss_names[LOSS_COUNT] = {
    [LOSS_DAMAGED_FRAMES] = "damaged_frames",       [LOSS_RESENDS] = "resends",
    [LOSS_MISSING_ANSWERS] = "missing_answers",     [LOSS_DUPLICATE_ANSWERS] = "duplicate_answers",
    [LOSS_BACK_PRESSURE] = "back_pressure",         [LOSS_ERROR_FRAMES] = "error_frames",
    [LOSS_RECEIVE_OVERFLOWS] = "receive_overflows", [LOSS_SATURATED_SIGNALS] = "saturated_signals",
    [LOSS_LOG_LINES] = "dropped_log_lines",
};

const char *link_signals(Arena *arena, const LinkSetup *setup) {
    return arena_format(arena, "%s;%s;%s", names_join(arena, setup->references, ","),
                        names_join(arena, setup->sensors, ","),
                        names_join(arena, setup->commands, ","));
}

void link_note(Link *link, const char *text) {
    if (names_find(link->notes, text) == NOT_FOUND)
        names_add(link->arena, &link->notes, text);
}

bool link_may_go_on(Link *link) {
    return !*link->setup.stop || FAIL(&link->error, "interrupted");
}
