/* Whole messages of the binary protocol, over a stream or a CAN bus. */
#pragma once

#include "harness/link/link.h"
#include "protocol/hilt_message.h"

typedef struct Carrier Carrier;
struct Carrier {
    /* False if the link is lost. A `damaged` message fails its receiver's checks. */
    bool (*send)(Carrier *carrier, const hilt_message *message, bool damaged);
    /* The message is valid until the next call. */
    LinkEvent (*receive)(Carrier *carrier, int64_t deadline_ns, hilt_message *message);
    /* Forgets what has come only in part. */
    void (*flush)(Carrier *carrier);
    int64_t arrived_ns; /* of the last message, by the kernel's timestamp; 0 if there is none */
};

/* Text between the frames goes to the board's log. */
Carrier *stream_carrier(Link *link);

Carrier *can_carrier(Link *link);
