#include "harness/link/can_interface.h"

#include "harness/base/text.h"

#include <net/if.h>
#include <net/if_arp.h>

#include <linux/can.h>
#include <linux/can/netlink.h>
#include <linux/rtnetlink.h>
#include <string.h>
#include <unistd.h>

#define REPLY_BYTES 65536

typedef struct {
    const char *data;
    size_t size;
} Span;

/* The payload of the attribute of this type; empty if there is none. */
static Span attribute(Span list, unsigned type) {
    struct rtattr head;
    for (size_t at = 0; at + sizeof head <= list.size; at += RTA_ALIGN(head.rta_len)) {
        memcpy(&head, list.data + at, sizeof head);
        if (head.rta_len < sizeof head || at + head.rta_len > list.size)
            break;
        if ((head.rta_type & NLA_TYPE_MASK) == (int)type)
            return (Span){list.data + at + sizeof head, head.rta_len - sizeof head};
    }
    return (Span){"", 0};
}

/* Also reads a struct can_bittiming, which begins with the bit rate. */
static uint32_t first_word(Span span) {
    uint32_t word = 0;
    if (span.size >= sizeof word)
        memcpy(&word, span.data, sizeof word);
    return word;
}

static CanInterface describe(Arena *arena, const struct ifinfomsg *info, Span attributes) {
    static const char *const states[] = {"error-active", "error-warning", "error-passive",
                                         "bus-off",      "stopped",       "sleeping"};
    Span name = attribute(attributes, IFLA_IFNAME);
    Span driver = attribute(attributes, IFLA_LINKINFO);
    Span kind = attribute(driver, IFLA_INFO_KIND);
    Span settings = attribute(driver, IFLA_INFO_DATA);
    Span state = attribute(settings, IFLA_CAN_STATE);
    uint32_t bitrate = first_word(attribute(settings, IFLA_CAN_BITTIMING));
    return (CanInterface){
        .name = arena_copy(arena, name.data, name.size),
        .kind = arena_copy(arena, kind.data, kind.size),
        .index = info->ifi_index,
        .up = info->ifi_flags & IFF_UP,
        .fd = first_word(attribute(attributes, IFLA_MTU)) >= CANFD_MTU,
        .bus_off = first_word(state) == CAN_STATE_BUS_OFF,
        .state = state.size && first_word(state) < COUNT(states) ? states[first_word(state)] : NULL,
        .bitrate =
            bitrate == UINT32_MAX ? 0 : bitrate, /* slcan's mark for a rate that it does not know */
        .data_bitrate = first_word(attribute(settings, IFLA_CAN_DATA_BITTIMING))};
}

/* False at the end of the kernel's list. */
static bool read_reply(Arena *arena, Span reply, CanInterfaces *found) {
    const size_t heads = NLMSG_SPACE(sizeof(struct ifinfomsg));
    struct nlmsghdr head;
    struct ifinfomsg info;
    for (size_t at = 0; at + sizeof head <= reply.size; at += NLMSG_ALIGN(head.nlmsg_len)) {
        memcpy(&head, reply.data + at, sizeof head);
        if (head.nlmsg_type != RTM_NEWLINK || head.nlmsg_len < heads ||
            at + head.nlmsg_len > reply.size)
            return false;
        memcpy(&info, reply.data + at + sizeof head, sizeof info);
        if (info.ifi_type == ARPHRD_CAN)
            *APPEND(arena, found->at, found->count) =
                describe(arena, &info, (Span){reply.data + at + heads, head.nlmsg_len - heads});
    }
    return true;
}

CanInterfaces can_interfaces(Arena *arena) {
    struct {
        struct nlmsghdr head;
        struct ifinfomsg info;
    } request = {.head = {.nlmsg_len = sizeof request,
                          .nlmsg_type = RTM_GETLINK,
                          .nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP}};
    CanInterfaces found = {0};
    int descriptor = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (descriptor < 0)
        return found;
    char *reply = NEW(arena, char, REPLY_BYTES);
    for (bool more = send(descriptor, &request, sizeof request, 0) > 0; more;) {
        ssize_t size = recv(descriptor, reply, REPLY_BYTES, 0);
        more = size > 0 && read_reply(arena, (Span){reply, (size_t)size}, &found);
    }
    close(descriptor);
    return found;
}

const CanInterface *can_interface_find(Arena *arena, const char *name) {
    CanInterfaces all = can_interfaces(arena);
    for (size_t i = 0; i < all.count; i++) {
        if (text_equal(all.at[i].name, name))
            return &all.at[i];
    }
    return NULL;
}
