/* Where the board is, and how to talk to it. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>

typedef enum Transport {
    TRANSPORT_BUILTIN,
    TRANSPORT_SERIAL,
    TRANSPORT_TCP,
    TRANSPORT_EXEC,
    TRANSPORT_CAN
} Transport;
typedef enum Protocol { PROTOCOL_BINARY, PROTOCOL_TEXT, PROTOCOL_DBC } Protocol;

extern const char *const protocol_names[];

typedef struct Address {
    const char *text; /* as it was written */
    Transport transport;
    const char *target; /* the path, host, command or interface */
    const char *port;   /* for TCP */
} Address;

bool address_parse(Arena *arena, const char *text, Address *address, Error *error);

typedef struct CanSettings {
    uint32_t host_id, board_id; /* what each side sends under */
    bool extended, fd;
    uint32_t bitrate, data_bitrate; /* 0 takes the interface's own */
    uint32_t adapter_baud;          /* of an slcan adapter's UART; 0 if there is none */
} CanSettings;

typedef struct BusMap BusMap;

typedef struct Board {
    Address address;
    Protocol protocol;
    uint32_t baud;
    bool dtr, rts;
    bool hangup; /* drop both lines on closing, so that the next opening resets an Arduino */
    double connect_timeout; /* seconds until the first answer */
    double timeout;         /* seconds of silence in a run */
    const char *reset;      /* a shell command to run first; may be null */
    const char
        *forbidden; /* why this board may not be used: the file alone would start a program */
    CanSettings can;
    const BusMap *map; /* for PROTOCOL_DBC */
} Board;
