#include "harness/base/file.h"
#include "harness/link/can_interface.h"
#include "tools/hilt/commands.h"

#include <glob.h>
#include <libserialport.h>
#include <unistd.h>

static const char *or_empty(Arena *arena, const char *text) {
    return arena_format(arena, "%s", text ? text : "");
}

/* A name that stays the same when the board is plugged in again. */
static const char *stable_name(Arena *arena, const char *device) {
    glob_t links = {0};
    const char *name = "";
    glob("/dev/serial/by-id/*", 0, NULL, &links);
    for (size_t i = 0; i < links.gl_pathc; i++) {
        if (path_same_file(links.gl_pathv[i], device))
            name = or_empty(arena, links.gl_pathv[i]);
    }
    globfree(&links);
    return name;
}

static void add_port(Grid *grid, const struct sp_port *port) {
    Arena *arena = grid->arena;
    const char *device = or_empty(arena, sp_get_port_name(port));
    int vendor = 0;
    int product = 0;
    bool usb = sp_get_port_usb_vid_pid(port, &vendor, &product) == SP_OK;
    const char *description =
        arena_format(arena, "%s %s", or_empty(arena, sp_get_port_usb_manufacturer(port)),
                     or_empty(arena, sp_get_port_usb_product(port)));
    GRID_ROW(grid, device, usb ? arena_format(arena, "%04x:%04x", vendor, product) : "-",
             usb ? description : "not USB", or_empty(arena, sp_get_port_usb_serial(port)),
             access(device, R_OK | W_OK) == 0 ? stable_name(arena, device)
                                              : "no permission; join the dialout group");
}

static void list_serial_ports(const Cli *cli) {
    struct sp_port **list = NULL;
    Grid grid = {.arena = cli->arena, .headed = true};
    GRID_ROW(&grid, "serial port", "USB id", "device", "serial number", "stable name");
    if (sp_list_ports(&list) == SP_OK) {
        for (size_t i = 0; list[i]; i++)
            add_port(&grid, list[i]);
        sp_free_port_list(list);
    }
    if (grid.count > 1)
        grid_print(cli->out, &grid, 0);
    else
        puts("No serial ports. Plug the board in, with a cable that carries data.");
}

static const char *bit_rates(Arena *arena, const CanInterface *interface) {
    if (interface->data_bitrate)
        return arena_format(arena, "%u and %u bit/s", interface->bitrate, interface->data_bitrate);
    return interface->bitrate ? arena_format(arena, "%u bit/s", interface->bitrate) : "-";
}

static void list_can_interfaces(const Cli *cli) {
    CanInterfaces all = can_interfaces(cli->arena);
    Grid grid = {.arena = cli->arena, .headed = true};
    GRID_ROW(&grid, "CAN interface", "kind", "state", "frames", "bit rate");
    for (size_t i = 0; i < all.count; i++) {
        const CanInterface *one = &all.at[i];
        const char *state = one->state ? arena_format(cli->arena, "up, %s", one->state) : "up";
        GRID_ROW(&grid, arena_format(cli->arena, "can:%s", one->name), one->kind,
                 one->up ? state : "down", one->fd ? "classic and FD" : "classic",
                 bit_rates(cli->arena, one));
    }
    if (all.count)
        grid_print(cli->out, &grid, 0);
    else
        puts("No CAN interfaces.");
}

static int ports(Cli *cli) {
    list_serial_ports(cli);
    putchar('\n');
    list_can_interfaces(cli);
    return EXIT_PASSED;
}

const Command command_ports = {
    "ports",
    "",
    "list serial ports and CAN interfaces",
    "Lists serial ports with their USB identity, and CAN interfaces with their state.",
    (const Flag *const[]){NULL},
    0,
    0,
    ports};
