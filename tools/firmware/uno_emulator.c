/* hilt-uno: an ATmega328P at 16 MHz in simavr, with its UART on a pty. It never runs ahead of the
 * wall clock, so that the firmware's time-outs mean what they would on the chip. */
#include "harness/base/clock.h"
#include "tools/cli/cli.h"
#include "tools/cli/pty.h"

#include <avr_uart.h>
#include <fcntl.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <unistd.h>

#define FREQUENCY 16000000
#define SLICE_CYCLES 4000
#define SLICE_NS (SECOND_NS * SLICE_CYCLES / FREQUENCY)
#define MOST_CATCH_UP_NS (5 * MILLISECOND_NS)

typedef struct {
    avr_t *chip;
    Pty pty;
    bool has_room; /* in the UART's receiver */
} Uno;

static avr_irq_t *uart_line(const Uno *uno, int line) {
    return avr_io_getirq(uno->chip, AVR_IOCTL_UART_GETIRQ('0'), line);
}

/* As on a real wire, bytes that nobody reads are lost. */
static void on_output(avr_irq_t *line, uint32_t value, void *context) {
    (void)line;
    if (write(((const Uno *)context)->pty.board_end, &(uint8_t){(uint8_t)value}, 1) < 0)
        return;
}

static void on_flow(avr_irq_t *line, uint32_t value, void *context) {
    ((Uno *)context)->has_room = line->irq == UART_IRQ_OUT_XON || !value;
}

static void run_slice(Uno *uno) {
    uint8_t byte = 0;
    while (uno->has_room && read(uno->pty.board_end, &byte, 1) == 1)
        avr_raise_irq(uart_line(uno, UART_IRQ_INPUT), byte);
    for (avr_cycle_count_t end = uno->chip->cycle + SLICE_CYCLES;
         uno->chip->cycle < end && uno->chip->state < cpu_Done;)
        avr_run(uno->chip);
}

static int emulate(Cli *cli) {
    static elf_firmware_t firmware;
    static Uno uno;
    Error error;
    if (elf_read_firmware(cli->arguments.items[0], &firmware) != 0)
        return cli_fail(cli, EXIT_USAGE, "cannot read %s as an AVR program",
                        cli->arguments.items[0]);
    uno.chip = avr_make_mcu_by_name("atmega328p");
    avr_init(uno.chip);
    firmware.frequency = FREQUENCY;
    avr_load_firmware(uno.chip, &firmware);
    avr_ioctl(uno.chip, AVR_IOCTL_UART_SET_FLAGS('0'), &(uint32_t){0}); /* no echo, and no naps */
    avr_irq_register_notify(uart_line(&uno, UART_IRQ_OUTPUT), on_output, &uno);
    avr_irq_register_notify(uart_line(&uno, UART_IRQ_OUT_XON), on_flow, &uno);
    avr_irq_register_notify(uart_line(&uno, UART_IRQ_OUT_XOFF), on_flow, &uno);
    StopFlag *stop = cli_catch_signals(true);
    if (!pty_open(cli->arguments.items[1], &uno.pty, &error))
        return cli_fail(cli, EXIT_RIG_ERROR, "%s", error.text);
    fcntl(uno.pty.board_end, F_SETFL, O_NONBLOCK);
    for (int64_t due_ns = monotonic_ns(); !*stop && uno.chip->state < cpu_Done;
         due_ns = later(due_ns + SLICE_NS, monotonic_ns() - MOST_CATCH_UP_NS)) {
        if (due_ns > monotonic_ns())
            sleep_ns(due_ns - monotonic_ns());
        run_slice(&uno);
    }
    pty_close(&uno.pty);
    return *stop ? EXIT_PASSED : cli_fail(cli, EXIT_FAILED, "the firmware crashed");
}

static const Command command = {NULL,
                                "FIRMWARE.elf LINK",
                                NULL,
                                "Emulates an Arduino Uno, and makes LINK point to its serial port.",
                                (const Flag *const[]){NULL},
                                2,
                                2,
                                emulate};

int main(int argc, char **argv) {
    Cli cli = cli_start("hilt-uno");
    return cli_finish(&cli, cli_run(&cli, &command, argc, argv), true);
}
