/* Bytes to and from a board, over descriptors that never block. */
#pragma once

#include "harness/link/link.h"

#define STREAM_MAX_WRITE 4096

/* What differs between transports. */
typedef struct StreamOps {
    /* Sets the link's error. `cause` is an errno, or 0 for the end of the stream. */
    void (*explain_loss)(Stream *stream, int cause);
    void (*close)(Stream *stream);
    /* Called before a wait for more bytes, if nothing was sent since the last came. May be null. */
    void (*acknowledge)(Stream *stream);
} StreamOps;

struct Stream {
    const StreamOps *ops;
    void *transport;
    Link *link;
    int in, out;
    int side; /* carries only log text; -1 if there is none */

    /* Private. */
    uint8_t received[4096], unsent[STREAM_MAX_WRITE];
    size_t at, size, unsent_size;
    int64_t overdue_ns;
    unsigned overdue_reads;
    bool unacknowledged;
    PartialLine side_line;
};

/* Makes the link's stream, or sets up the one that it had again. */
Stream *stream_attach(Link *link, const StreamOps *ops, void *transport, int in, int out);

/* Sends the bytes as one piece, or not at all: while an earlier piece is stuck, they count as
 * back-pressure. False if the link is lost. */
bool stream_write(Stream *stream, const void *bytes, size_t size);

/* Refills the empty buffer. Even in a flood it gives LINK_EMPTY soon after the deadline, and before
 * it once the user has asked to stop. */
LinkEvent stream_fill(Stream *stream, int64_t deadline_ns);

static inline LinkEvent stream_read(Stream *stream, int64_t deadline_ns, uint8_t *byte) {
    LinkEvent event = stream->at < stream->size ? LINK_READY : stream_fill(stream, deadline_ns);
    if (event == LINK_READY)
        *byte = stream->received[stream->at++];
    return event;
}

/* Moves what waits on `side` to the log. */
void stream_drain_side(Stream *stream);

/* Does nothing if it is closed already. */
void stream_close(Stream *stream);
