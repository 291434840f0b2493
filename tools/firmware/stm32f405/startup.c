/* From reset to main. */
#include "chip.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88) /* NOLINT(performance-no-int-to-ptr) */
#define FULL_FPU_ACCESS (0xFU << 20)

enum { RESET = 1, NMI, HARD_FAULT, SYSTICK = 15, USART1 = 16 + 37, VECTORS };

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);
void start(void);

void start(void) {
    CPACR |= FULL_FPU_ACCESS;
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    for (uint32_t *to = data_start, *from = data_image; to != data_end;)
        *to++ = *from++;
    for (uint32_t *to = bss_start; to != bss_end;)
        *to++ = 0;
    main();
}

static void halt(void) {
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const union {
    const uint32_t *stack;
    void (*handler)(void);
} vectors[VECTORS] = {
    {.stack = stack_top},
    [RESET] = {.handler = start},
    [NMI] = {.handler = halt},
    [HARD_FAULT] = {.handler = halt},
    [SYSTICK] = {.handler = chip_on_timer},
    [USART1] = {.handler = chip_on_usart1},
};
