#include "harness/base/clock.h"
#include "protocol/hilt_can.h"
#include "tools/board/firmware.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <string.h>
#include <unistd.h>

#define QUEUE_RETRIES 1000
#define QUEUE_RETRY_NS (100 * MICROSECOND_NS)

typedef struct {
    int descriptor;
    canid_t id;
    bool fd;
} Sender;

static void put_frame(void *context, const uint8_t *data, uint8_t size) {
    const Sender *sender = context;
    struct canfd_frame frame = {
        .can_id = sender->id, .len = size, .flags = sender->fd ? CANFD_BRS : 0};
    memcpy(frame.data, data, size);
    for (int i = 0; write(sender->descriptor, &frame, sender->fd ? CANFD_MTU : CAN_MTU) < 0 &&
                    errno == ENOBUFS && i < QUEUE_RETRIES;
         i++)
        sleep_ns(QUEUE_RETRY_NS);
}

static bool listen_on(int descriptor, const char *interface, canid_t id) {
    struct can_filter filter = {id, CAN_EFF_FLAG | CAN_RTR_FLAG | CAN_EFF_MASK};
    struct sockaddr_can address = {.can_family = AF_CAN,
                                   .can_ifindex = (int)if_nametoindex(interface)};
    return address.can_ifindex != 0 &&
           setsockopt(descriptor, SOL_CAN_RAW, CAN_RAW_FILTER, &filter, sizeof filter) == 0 &&
           setsockopt(descriptor, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &(int){1}, sizeof(int)) == 0 &&
           bind(descriptor, (struct sockaddr *)&address, sizeof address) == 0;
}

bool serve_can(Firmware *firmware, const char *interface, const CanSettings *can, Error *error) {
    canid_t flag = can->extended ? CAN_EFF_FLAG : 0;
    Sender sender = {socket(PF_CAN, SOCK_RAW | SOCK_CLOEXEC, CAN_RAW), can->board_id | flag,
                     can->fd};
    struct canfd_frame frame;
    hilt_can board;
    hilt_can_init(&board, &firmware->identity, firmware->storage,
                  can->fd ? HILT_CAN_FD : HILT_CAN_CLASSIC, put_frame, &sender);
    if (sender.descriptor >= 0 && listen_on(sender.descriptor, interface, can->host_id | flag)) {
        while (!*firmware->stop && read(sender.descriptor, &frame, sizeof frame) > 0)
            firmware_handle(firmware, &board.board,
                            hilt_can_receive(&board, frame.data, frame.len, 0));
    }
    error_set(error, "cannot use the CAN interface %s: %s", interface, strerror(errno));
    if (sender.descriptor >= 0)
        close(sender.descriptor);
    return *firmware->stop;
}
