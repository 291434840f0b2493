#include "harness/scenario/board.h"

#include "harness/base/text.h"

#include <stdlib.h>
#include <string.h>

const char *const protocol_names[] = {"binary", "text", "dbc", NULL};

static bool split_host_and_port(Arena *arena, Address *address, Error *error) {
    const char *host = address->target;
    const char *colon = strrchr(host, ':');
    char *end = NULL;
    long port = colon ? strtol(colon + 1, &end, 10) : 0;
    if (!colon || colon == host || *end || port < 1 || port > 65535)
        return FAIL(error, "'%s' needs a host and a port from 1 to 65535, as in tcp:localhost:4000",
                    address->text);
    size_t brackets = host[0] == '[' && colon[-1] == ']';
    address->target = arena_copy(arena, host + brackets, (size_t)(colon - host) - 2 * brackets);
    address->port = colon + 1;
    return true;
}

bool address_parse(Arena *arena, const char *text, Address *address, Error *error) {
    static const char *const prefixes[] = {[TRANSPORT_SERIAL] = "serial:",
                                           [TRANSPORT_TCP] = "tcp:",
                                           [TRANSPORT_EXEC] = "exec:",
                                           [TRANSPORT_CAN] = "can:"};
    *address =
        (Address){.text = text,
                  .transport = text_after(text, "/dev/") ? TRANSPORT_SERIAL : TRANSPORT_BUILTIN,
                  .target = text};
    if (address->transport == TRANSPORT_SERIAL || text_equal(text, "builtin"))
        return true;
    for (size_t i = TRANSPORT_SERIAL; i < COUNT(prefixes); i++) {
        address->transport = (Transport)i;
        address->target = text_after(text, prefixes[i]);
        if (address->target && *address->target)
            return i != TRANSPORT_TCP || split_host_and_port(arena, address, error);
    }
    return FAIL(error,
                "'%s' is not a board's address; write builtin, /dev/PORT, serial:PATH, "
                "can:INTERFACE, tcp:HOST:PORT or exec:COMMAND",
                text);
}
