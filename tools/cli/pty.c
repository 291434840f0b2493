#include "tools/cli/pty.h"

#include <errno.h>
#include <pty.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The port's end stays open here, so that the board sees no hang-up between two runs. */
bool pty_open(const char *link, Pty *pty, Error *error) {
    struct termios raw = {.c_cflag = CREAD | CLOCAL};
    struct stat status;
    cfmakeraw(&raw);
    cfsetspeed(&raw, B115200);
    pty->link = link;
    if (openpty(&pty->board_end, &pty->port_end, NULL, &raw, NULL) != 0)
        return FAIL(error, "cannot make a pty: %s", strerror(errno));
    if (lstat(link, &status) == 0 && S_ISLNK(status.st_mode))
        unlink(link);
    const char *port = ttyname(pty->port_end);
    return (port && symlink(port, link) == 0) ||
           FAIL(error, "cannot make the link %s: %s; choose another path", link, strerror(errno));
}

void pty_close(const Pty *pty) {
    unlink(pty->link);
    close(pty->port_end);
    close(pty->board_end);
}
