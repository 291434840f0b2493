/* How a scenario's signals travel in the messages of a CAN database. */
#pragma once

#include "harness/scenario/board.h"
#include "harness/scenario/dbc.h"

typedef enum FieldSource { FIELD_CONSTANT, FIELD_COUNTER, FIELD_SAMPLE } FieldSource;

typedef struct BusField {
    const DbcSignal *signal;
    FieldSource source;
    uint64_t raw;     /* a constant, or a counter's first value */
    uint64_t modulus; /* of a counter; 0 lets it run through all its bits */
    size_t index;     /* in the sample: references, then sensors */
    double unit;      /* one of the signal's units, in SI */
} BusField;

/* A frame that hilt sends: a message, or one page of a multiplexed one. */
typedef struct BusOutput {
    const DbcMessage *message;
    uint32_t period_ticks;
    BusField *fields; /* later ones overwrite earlier ones */
    size_t field_count;
    size_t counted_with; /* the message's first page, whose counter all its pages share */
} BusOutput;

typedef struct BusCommand {
    const DbcMessage *message;
    const DbcSignal *signal;
    double unit;
} BusCommand;

struct BusMap {
    BusOutput *outgoing; /* at least one */
    size_t outgoing_count;
    BusCommand *commands; /* one for each actuator */
    size_t command_count;
    bool needs_fd;
};

/* An identifier that hilt sends under, whichever protocol the board speaks. */
static inline CanId board_first_host_id(const Board *board) {
    return board->protocol == PROTOCOL_DBC ? board->map->outgoing[0].message->id
                                           : (CanId){board->can.host_id, board->can.extended};
}
