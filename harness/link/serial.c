/* Serial ports through libserialport, and ptys, which it cannot open, through termios. */
#include "harness/base/clock.h"
#include "harness/link/transports.h"
#include "harness/link/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define RETRY_NS (50 * MILLISECOND_NS)
#define DRAIN_LIMIT_NS (100 * MILLISECOND_NS)
#define BOOTLOADER_BAUD 1200
#define BAUD_TOLERANCE 0.02

typedef struct {
    Link *link;
    const Board *board;
    char device[PATH_MAX]; /* with links resolved */
    const char *label;     /* both names, for messages */
    struct sp_port *port;  /* null for a pty */
    int descriptor;
} Port;

static void explain_loss(Stream *stream, int cause) {
    const Port *port = stream->transport;
    error_set(&stream->link->error,
              "the port %s went away (%s); was the board unplugged, or did its USB reset?",
              port->label, cause ? strerror(cause) : "hang-up");
}

/* Closing waits for unsent bytes, for 30 s if the adapter has hung. */
static void drain_briefly(int descriptor) {
    int unsent = 0;
    int64_t deadline_ns = monotonic_ns() + DRAIN_LIMIT_NS;
    while (ioctl(descriptor, TIOCOUTQ, &unsent) == 0 && unsent > 0 && monotonic_ns() < deadline_ns)
        sleep_ns(MILLISECOND_NS);
    if (unsent > 0)
        tcflush(descriptor, TCOFLUSH);
}

static void release(Port *port) {
    if (!port->port) {
        close(port->descriptor);
        return;
    }
    drain_briefly(port->descriptor);
    ioctl(port->descriptor, TIOCNXCL);
    sp_close(port->port);
    sp_free_port(port->port);
}

static void close_port(Stream *stream) {
    release(stream->transport);
}

static const StreamOps serial_ops = {explain_loss, close_port, NULL};

/* Opens and locks the device before anything changes its settings. Gives 0, or an errno. */
static int claim(Port *port) {
    const char *path = port->board->address.target;
    port->label = path;
    if (!realpath(path, port->device))
        return errno;
    if (!text_equal(path, port->device))
        port->label = arena_format(port->link->arena, "%s (%s)", path, port->device);
    port->descriptor = open(port->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->descriptor < 0)
        return errno;
    int cause = 0;
    if (!isatty(port->descriptor))
        cause = errno == EIO ? EIO : ENOTTY;
    else if (flock(port->descriptor, LOCK_EX | LOCK_NB) != 0)
        cause = EWOULDBLOCK;
    if (cause)
        close(port->descriptor);
    return cause;
}

static bool explain_refusal(const Port *port, int cause) {
    Error *error = &port->link->error;
    const char *holder = NULL;
    switch (cause) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return FAIL(error,
                    "there is no port %s. Plug the board in, and see 'hilt ports' for its name; if "
                    "a CH340's port comes and goes, remove the brltty package",
                    port->label);
    case EACCES:
    case EPERM:
        return FAIL(
            error,
            "no permission to open %s; run 'sudo usermod -aG dialout $USER' and log in again",
            port->label);
    case EBUSY:
    case EWOULDBLOCK:
        holder = tty_holder(port->link->arena, port->device);
        return FAIL(error,
                    "the port %s is busy: it is in use by %s; close that, or wait for it to finish",
                    port->label,
                    holder ? holder : "another program, such as a serial monitor or ModemManager");
    case ENOTTY:
    case EISDIR:
    case EIO:
        return FAIL(error, "%s is not a working serial port; see 'hilt ports' for those that are",
                    port->label);
    default:
        return FAIL(error, "cannot open %s: %s", port->label, strerror(cause));
    }
}

static bool claim_patiently(Port *port, int64_t patience_ns) {
    int64_t start_ns = monotonic_ns();
    for (int cause = claim(port); cause; cause = claim(port)) {
        /* ModemManager holds a new port for some seconds. */
        int64_t limit_ns =
            cause == EBUSY ? ns_from_seconds(port->board->connect_timeout) : patience_ns;
        if (cause == ENOTTY || cause == EISDIR || monotonic_ns() - start_ns >= limit_ns)
            return explain_refusal(port, cause);
        if (!link_may_go_on(port->link))
            return false;
        sleep_ns(RETRY_NS);
    }
    return true;
}

static bool library_failed(const Port *port, const char *doing) {
    char *reason = sp_last_error_message();
    error_set(
        &port->link->error, "cannot %s %s: %s%s", doing, port->label, reason,
        errno == ENOTTY
            ? "; an unpatched libserialport 0.1.1 does this, so use your distribution's package"
            : "");
    sp_free_error_message(reason);
    return false;
}

/* The first descriptor stays open meanwhile, so that DTR does not drop. */
static bool hand_to_library(Port *port) {
    struct sp_port *handle = NULL;
    int first = port->descriptor;
    if (sp_get_port_by_name(port->device, &handle) != SP_OK)
        return explain_refusal(port, ENOTTY);
    flock(first, LOCK_UN); /* newer versions of the library take this lock themselves */
    if (sp_open(handle, SP_MODE_READ_WRITE) != SP_OK) {
        library_failed(port, "open");
        sp_free_port(handle);
        return false;
    }
    port->port = handle;
    sp_get_port_handle(handle, &port->descriptor);
    close(first);
    fcntl(port->descriptor, F_SETFD, FD_CLOEXEC);
    if (flock(port->descriptor, LOCK_EX | LOCK_NB) != 0)
        return explain_refusal(port, EWOULDBLOCK);
    ioctl(port->descriptor, TIOCEXCL);
    return true;
}

/* The library leaves flow control as it found it, and cannot change RTS/CTS. With VMIN at 1, a read
 * of nothing means a hang-up. */
static bool make_raw(const Port *port) {
    struct termios settings;
    if (tcgetattr(port->descriptor, &settings) != 0)
        return explain_refusal(port, errno);
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXON | IXOFF | IXANY);
    settings.c_cflag &= ~(tcflag_t)(CRTSCTS | CSTOPB | HUPCL);
    settings.c_cflag |= CLOCAL | CREAD | (port->board->hangup ? HUPCL : 0);
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    if (!port->port)
        cfsetspeed(&settings, port->board->baud);
    return tcsetattr(port->descriptor, TCSANOW, &settings) == 0 || explain_refusal(port, errno);
}

/* In one step: an ESP32 reads the states in between as a reset. */
static void set_modem_lines(const Port *port) {
    int lines = 0;
    if (ioctl(port->descriptor, TIOCMGET, &lines) != 0)
        return;
    lines = (lines & ~(TIOCM_DTR | TIOCM_RTS)) | (port->board->dtr ? TIOCM_DTR : 0) |
            (port->board->rts ? TIOCM_RTS : 0);
    ioctl(port->descriptor, TIOCMSET, &lines);
}

static void note_surprises(const Port *port) {
    Link *link = port->link;
    uint32_t wanted = port->board->baud;
    uint32_t actual = tty_actual_baud(port->descriptor);
    unsigned latency = tty_lower_latency(link->arena, port->descriptor, port->device);
    const char *holder = tty_holder(link->arena, port->device);
    if (actual && fabs((double)actual / wanted - 1) > BAUD_TOLERANCE)
        link_note(link, arena_format(
                            link->arena,
                            "%s runs at %u baud, not the %u asked for; choose a rate that it has",
                            port->label, actual, wanted));
    if (wanted == BOOTLOADER_BAUD)
        link_note(
            link,
            "1200 baud sends many native-USB boards to their bootloader; choose another rate");
    if (latency > 1)
        link_note(link, arena_format(link->arena,
                                     "the adapter holds answers for %u ms; run 'echo 1 | sudo tee "
                                     "/sys/class/tty%s/device/latency_timer'",
                                     latency, strrchr(port->device, '/')));
    if (holder)
        link_note(link,
                  arena_format(link->arena,
                               "%s also has the port open, and may take bytes from it; close it",
                               holder));
}

static bool set_up_uart(Port *port) {
    if (!hand_to_library(port))
        return false;
    if (sp_set_baudrate(port->port, (int)port->board->baud) != SP_OK)
        return library_failed(port,
                              arena_format(port->link->arena, "set %u baud on", port->board->baud));
    if (!make_raw(port))
        return false;
    set_modem_lines(port);
    note_surprises(port);
    return true;
}

bool serial_open(Link *link, int64_t patience_ns) {
    Port *port = NEW(link->arena, Port, 1);
    port->link = link;
    port->board = link->setup.board;
    if (!claim_patiently(port, patience_ns))
        return false;
    if (!(tty_kind(port->device) == TTY_PSEUDO ? make_raw(port) : set_up_uart(port))) {
        release(port);
        return false;
    }
    tcflush(port->descriptor,
            TCIFLUSH); /* answers from an earlier run must not pass for new ones */
    stream_attach(link, &serial_ops, port, port->descriptor, port->descriptor);
    return true;
}

bool serial_set_baud(Stream *stream, uint32_t baud) {
    const Port *port = stream->transport;
    return port->port && sp_set_baudrate(port->port, (int)baud) == SP_OK && make_raw(port);
}
