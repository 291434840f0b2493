#include "harness/link/can_bus.h"

#include "harness/base/clock.h"
#include "harness/base/file.h"
#include "harness/link/can_interface.h"
#include "harness/link/can_log.h"
#include "harness/scenario/bus_map.h"

#include <errno.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define QUEUE_RETRY_NS (100 * MICROSECOND_NS)
#define QUEUE_PATIENCE_NS (10 * MILLISECOND_NS)
/* More than a socket's buffer holds, so only a flood gets there. */
#define MAX_OVERDUE_FRAMES 1024

struct CanBus {
    Link *link;
    const char *name;
    int descriptor;
    CanLog *log;
    uint32_t overflows;
    int64_t overdue_ns;
    unsigned overdue_frames;
    bool jammed; /* the queue has stayed full */

    /* Since the last data frame from the board. */
    uint64_t sent, confirmed, bus_errors;
    bool unacknowledged;
};

static bool report_bus_off(const CanBus *bus) {
    return FAIL(
        &bus->link->error,
        "%s is bus-off, after too many errors; check the bit rate, the wiring and the termination, "
        "then run 'sudo ip link set %s down; sudo ip link set %s up type can restart-ms 100'",
        bus->name, bus->name, bus->name);
}

static bool report_loss(const CanBus *bus, int cause) {
    Error *error = &bus->link->error;
    if (cause == ENETDOWN)
        return FAIL(error,
                    "the interface %s went down; bring it back with 'sudo ip link set %s up'",
                    bus->name, bus->name);
    if (cause == ENODEV || cause == ENXIO)
        return FAIL(error, "the interface %s went away; was its adapter unplugged?", bus->name);
    return FAIL(error, "cannot use %s: %s", bus->name, strerror(cause));
}

static bool check_interface(const CanBus *bus, const CanInterface *found, bool fd) {
    Error *error = &bus->link->error;
    const char *name = bus->name;
    if (!found)
        return FAIL(error,
                    "there is no CAN interface %s; plug the adapter in and see 'hilt ports', or "
                    "make a virtual one with 'sudo ip link add %s up type vcan'",
                    name, name);
    bool real = text_equal(found->kind, "can");
    if (!found->up)
        return FAIL(error, "the interface %s is down; run 'sudo ip link set %s up%s'", name, name,
                    real && !found->bitrate ? " type can bitrate 500000" : "");
    if (found->bus_off)
        return report_bus_off(bus);
    return !fd || found->fd ||
           FAIL(error,
                "the interface %s is not set up for CAN FD; use classic CAN, or run 'sudo ip link "
                "set %s down; sudo ip link set %s up %s'",
                name, name, name,
                real ? "type can bitrate 500000 dbitrate 2000000 fd on" : "mtu 72");
}

static canid_t kernel_id(CanId id) {
    return id.number | (id.extended ? CAN_EFF_FLAG : 0);
}

/* The host's own frames come back once they have been acknowledged, which a write cannot tell. */
static bool set_options(const CanBus *bus, const CanId *heard, size_t heard_count) {
    const Board *board = bus->link->setup.board;
    struct can_filter *filters = NEW(bus->link->arena, struct can_filter, heard_count + 1);
    for (size_t i = 0; i <= heard_count; i++) {
        CanId id = i < heard_count ? heard[i] : board_first_host_id(board);
        filters[i] =
            (struct can_filter){kernel_id(id), CAN_EFF_FLAG | CAN_RTR_FLAG |
                                                   (id.extended ? CAN_EFF_MASK : CAN_SFF_MASK)};
    }
    const struct {
        int level, name, value;
    } options[] = {{SOL_CAN_RAW, CAN_RAW_FD_FRAMES, 1},
                   {SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, 1},
                   {SOL_CAN_RAW, CAN_RAW_ERR_FILTER, CAN_ERR_MASK & ~CAN_ERR_LOSTARB},
                   {SOL_SOCKET, SO_TIMESTAMPNS, 1},
                   {SOL_SOCKET, SO_RXQ_OVFL, 1}};
    for (size_t i = 0; i < COUNT(options); i++) {
        if (setsockopt(bus->descriptor, options[i].level, options[i].name, &options[i].value,
                       sizeof(int)) != 0)
            return false;
    }
    return setsockopt(bus->descriptor, SOL_CAN_RAW, CAN_RAW_FILTER, filters,
                      (socklen_t)((heard_count + 1) * sizeof *filters)) == 0;
}

bool can_bus_open(Link *link, const CanId *heard, size_t heard_count, bool fd) {
    int descriptor = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (descriptor < 0 && (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT))
        return FAIL(&link->error, "this kernel has no CAN support; run 'sudo modprobe can_raw', or "
                                  "use a kernel that has it (containers and WSL often do not)");
    if (descriptor < 0)
        return FAIL(&link->error, "cannot make a CAN socket: %s", strerror(errno));
    CanBus *bus = link->bus = NEW(link->arena, CanBus, 1);
    *bus =
        (CanBus){.link = link, .name = link->setup.board->address.target, .descriptor = descriptor};
    const CanInterface *found = can_interface_find(link->arena, bus->name);
    if (!check_interface(bus, found, fd))
        return false;
    struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = found->index};
    if (!set_options(bus, heard, heard_count) ||
        bind(descriptor, (struct sockaddr *)&address, sizeof address) != 0)
        return report_loss(bus, errno);
    if (!link->setup.folder)
        return true;
    bus->log = can_log_start(link->arena, path_join(link->arena, link->setup.folder, "can.log"),
                             bus->name, &link->error);
    return bus->log != NULL;
}

static void log_frame(const CanBus *bus, const CanFrame *frame, int64_t time_ns) {
    if (bus->log && !can_log_add(bus->log, frame, time_ns))
        bus->link->losses[LOSS_LOG_LINES]++;
}

bool can_bus_send(CanBus *bus, const CanFrame *frame) {
    struct canfd_frame raw = {
        .can_id = kernel_id(frame->id), .len = frame->size, .flags = frame->fd ? CANFD_BRS : 0};
    int64_t time_ns = calendar_ns();
    int64_t give_up_ns = 0;
    memcpy(raw.data, frame->data, frame->size);
    bus->sent++;
    while (write(bus->descriptor, &raw, frame->fd ? CANFD_MTU : CAN_MTU) < 0) {
        if (errno != ENOBUFS && errno != EAGAIN && errno != EINTR)
            return report_loss(bus, errno);
        if (!give_up_ns) {
            bus->link->losses[LOSS_BACK_PRESSURE]++;
            give_up_ns = monotonic_ns() + QUEUE_PATIENCE_NS;
        }
        bus->jammed = bus->jammed || monotonic_ns() >= give_up_ns;
        if (bus->jammed)
            return true;
        sleep_ns(
            QUEUE_RETRY_NS); /* poll watches only the socket's buffer, not the device's queue */
    }
    bus->jammed = false;
    log_frame(bus, frame, time_ns);
    return true;
}

/* Gives the kernel's timestamp, in calendar time. */
static int64_t read_annotations(CanBus *bus, struct msghdr *header) {
    struct timespec time = timespec_from_ns(calendar_ns());
    uint32_t overflows = bus->overflows;
    for (struct cmsghdr *item = CMSG_FIRSTHDR(header); item; item = CMSG_NXTHDR(header, item)) {
        if (item->cmsg_type == SO_TIMESTAMPNS)
            memcpy(&time, CMSG_DATA(item), sizeof time);
        if (item->cmsg_type == SO_RXQ_OVFL)
            memcpy(&overflows, CMSG_DATA(item), sizeof overflows);
    }
    bus->link->losses[LOSS_RECEIVE_OVERFLOWS] += overflows - bus->overflows;
    bus->overflows = overflows;
    return time.tv_sec * SECOND_NS + time.tv_nsec;
}

static LinkEvent take_error_frame(CanBus *bus, const struct canfd_frame *frame) {
    canid_t classes = frame->can_id;
    bus->link->losses[LOSS_RECEIVE_OVERFLOWS] +=
        (classes & CAN_ERR_CRTL) && (frame->data[1] & CAN_ERR_CRTL_RX_OVERFLOW);
    bus->link->losses[LOSS_ERROR_FRAMES]++;
    bus->bus_errors++;
    bus->unacknowledged = bus->unacknowledged || (classes & CAN_ERR_ACK);
    return (classes & CAN_ERR_BUSOFF) && !report_bus_off(bus) ? LINK_LOST : LINK_EMPTY;
}

/* LINK_EMPTY for whatever is not a data frame from the board. */
static LinkEvent take_frame(CanBus *bus, CanFrame *frame, int64_t *arrived_ns) {
    struct canfd_frame raw = {0};
    _Alignas(struct cmsghdr) char
        control[CMSG_SPACE(sizeof(struct timespec)) + CMSG_SPACE(sizeof(uint32_t))];
    struct msghdr header = {.msg_iov = &(struct iovec){&raw, sizeof raw},
                            .msg_iovlen = 1,
                            .msg_control = control,
                            .msg_controllen = sizeof control};
    ssize_t size = recvmsg(bus->descriptor, &header, 0);
    if (size < 0)
        return errno == EAGAIN || errno == EINTR || report_loss(bus, errno) ? LINK_EMPTY
                                                                            : LINK_LOST;
    int64_t time_ns = read_annotations(bus, &header);
    *frame = can_frame((CanId){raw.can_id & CAN_EFF_MASK, raw.can_id & CAN_EFF_FLAG},
                       size == CANFD_MTU, raw.data, raw.len);
    frame->error = raw.can_id & CAN_ERR_FLAG;
    if (header.msg_flags & MSG_CONFIRM) {
        bus->confirmed++;
        return LINK_EMPTY;
    }
    log_frame(bus, frame, time_ns);
    if (frame->error)
        return take_error_frame(bus, &raw);
    if (can_id_equal(frame->id, board_first_host_id(bus->link->setup.board))) {
        error_set(&bus->link->error,
                  "something else on %s sends under 0x%X, as hilt does; stop it, or give each rig "
                  "its own identifiers",
                  bus->name, frame->id.number);
        return LINK_LOST;
    }
    *arrived_ns = monotonic_ns() - later(0, calendar_ns() - time_ns);
    bus->sent = bus->confirmed = bus->bus_errors = 0;
    bus->unacknowledged = false;
    return LINK_READY;
}

static bool is_flooded(CanBus *bus, int64_t deadline_ns) {
    if (bus->overdue_ns != deadline_ns)
        bus->overdue_frames = 0;
    bus->overdue_ns = deadline_ns;
    return ++bus->overdue_frames > MAX_OVERDUE_FRAMES;
}

LinkEvent can_bus_receive(CanBus *bus, int64_t deadline_ns, CanFrame *frame, int64_t *arrived_ns) {
    for (;;) {
        int64_t left_ns = deadline_ns - monotonic_ns();
        struct timespec timeout = timespec_from_ns(left_ns);
        if ((left_ns <= 0 && is_flooded(bus, deadline_ns)) ||
            ppoll(&(struct pollfd){bus->descriptor, POLLIN, 0}, 1, &timeout, NULL) == 0)
            return LINK_EMPTY;
        LinkEvent event = take_frame(bus, frame, arrived_ns);
        if (event != LINK_EMPTY)
            return event;
    }
}

bool can_bus_explains_silence(CanBus *bus) {
    Error *error = &bus->link->error;
    const CanInterface *found = can_interface_find(bus->link->arena, bus->name);
    if (!check_interface(bus, found, false))
        return true;
    if (bus->unacknowledged || bus->jammed || (bus->sent > 0 && bus->confirmed == 0)) {
        error_set(error,
                  "nobody on %s acknowledges hilt's frames; check that the board has power, that "
                  "both use the same bit rate, and that the bus has 120 ohms at each end",
                  bus->name);
        return true;
    }
    if (bus->bus_errors > 0)
        error_set(error,
                  "%s carries error frames and no answers; check the bit rate, the wiring and the "
                  "termination, and watch them with 'candump -e %s,#FFFFFFFF'",
                  bus->name, bus->name);
    return bus->bus_errors > 0;
}

bool can_bus_close(CanBus *bus) {
    close(bus->descriptor);
    return !bus->log || can_log_finish(bus->log, &bus->link->error);
}
