#include "harness/link/tty.h"

#include "harness/base/file.h"
#include "harness/base/text.h"

#include <asm/termbits.h>
#include <glob.h>
#include <limits.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define ACM_MAJOR 166
#define SMALL_FILE 4096

TtyKind tty_kind(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISCHR(status.st_mode))
        return TTY_MISSING;
    unsigned driver = major(status.st_rdev);
    if (driver >= UNIX98_PTY_SLAVE_MAJOR &&
        driver < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT)
        return TTY_PSEUDO;
    return driver == ACM_MAJOR ? TTY_USB_MODEM : TTY_UART;
}

uint32_t tty_actual_baud(int descriptor) {
    struct termios2 settings;
    return ioctl(descriptor, TCGETS2, &settings) == 0 ? settings.c_ospeed : 0;
}

static const char *first_line(Arena *arena, const char *path) {
    char *text = NULL;
    size_t size = 0;
    Error ignored;
    return file_read(arena, path, SMALL_FILE, &text, &size, &ignored)
               ? text_split(arena, text, "\n").items[0]
               : "";
}

unsigned tty_lower_latency(Arena *arena, int descriptor, const char *device) {
    struct serial_struct settings;
    if (ioctl(descriptor, TIOCGSERIAL, &settings) == 0) {
        settings.flags |= (int)ASYNC_LOW_LATENCY;
        ioctl(descriptor, TIOCSSERIAL, &settings);
    }
    const char *timer =
        arena_format(arena, "/sys/class/tty%s/device/latency_timer", strrchr(device, '/'));
    return (unsigned)strtoul(first_line(arena, timer), NULL, 10);
}

const char *tty_holder(Arena *arena, const char *device) {
    glob_t open_files = {0};
    const char *holder = NULL;
    glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &open_files);
    for (size_t i = 0; i < open_files.gl_pathc && !holder; i++) {
        char target[PATH_MAX] = {0};
        long process = strtol(open_files.gl_pathv[i] + strlen("/proc/"), NULL, 10);
        if (process == getpid() ||
            readlink(open_files.gl_pathv[i], target, sizeof target - 1) < 0 ||
            !text_equal(target, device))
            continue;
        holder = arena_format(arena, "%s (process %ld)",
                              first_line(arena, arena_format(arena, "/proc/%ld/comm", process)),
                              process);
    }
    globfree(&open_files);
    return holder;
}
