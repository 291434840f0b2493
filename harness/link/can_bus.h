/* A raw SocketCAN socket. It never changes the interface's settings. */
#pragma once

#include "harness/link/link.h"
#include "harness/scenario/can_frame.h"

/* Attaches a bus to the link. The kernel passes on only error frames, and data frames with one of
 * these identifiers. With `fd`, the interface must be able to carry CAN FD. */
bool can_bus_open(Link *link, const CanId *heard, size_t heard_count, bool fd);

/* Queues the frame. A full queue counts as back-pressure and is tried again for a short while,
 * after which the frame is dropped. False if the link is lost. */
bool can_bus_send(CanBus *bus, const CanFrame *frame);

/* The next data frame, with the monotonic time at which the kernel got it. */
LinkEvent can_bus_receive(CanBus *bus, int64_t deadline_ns, CanFrame *frame, int64_t *arrived_ns);

/* Whether the bus has shown a fault since the last data frame came. Sets the link's error if so. */
bool can_bus_explains_silence(CanBus *bus);

/* False if the log could not be written. */
bool can_bus_close(CanBus *bus);
