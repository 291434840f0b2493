/* What the kernel says about CAN interfaces. Nothing here changes one. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>

typedef struct CanInterface {
    const char *name;
    const char *kind; /* "can", "vcan", ...; "" if the driver has none, as an older slcan */
    int index;
    bool up, fd, bus_off;
    const char *state;              /* such as "error-active"; null if it has no controller */
    uint32_t bitrate, data_bitrate; /* 0 where it has none */
} CanInterface;

typedef struct CanInterfaces {
    CanInterface *at;
    size_t count;
} CanInterfaces;

CanInterfaces can_interfaces(Arena *arena);

/* Null if there is no CAN interface of this name. */
const CanInterface *can_interface_find(Arena *arena, const char *name);
