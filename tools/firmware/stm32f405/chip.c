#include "chip.h"

#define REGISTER(address)                                                                          \
    (*(volatile uint32_t *)(address)) /* NOLINT(performance-no-int-to-ptr)                         \
                                       */
#define BIT(number) ((uint32_t)1 << (number))

#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB2ENR REGISTER(0x40023844)
#define FLASH_ACR REGISTER(0x40023C00)
#define GPIOA_MODER REGISTER(0x40020000)
#define GPIOA_PUPDR REGISTER(0x4002000C)
#define GPIOA_AFRH REGISTER(0x40020024)
#define USART1_SR REGISTER(0x40011000)
#define USART1_DR REGISTER(0x40011004)
#define USART1_BRR REGISTER(0x40011008)
#define USART1_CR1 REGISTER(0x4001100C)
#define SYST_CSR REGISTER(0xE000E010)
#define SYST_RVR REGISTER(0xE000E014)
#define SYST_CVR REGISTER(0xE000E018)
#define NVIC_ISER1 REGISTER(0xE000E104)

#define PLLON BIT(24)
#define PLLRDY BIT(25)
#define PLL_FIELDS 0x0F437FFFU /* Q, the source, P, N and M */
#define SW_PLL 2U
#define SWS_PLL (2U << 2)
#define SWS_MASK (3U << 2)
#define APB1_BY_4 (5U << 10)
#define APB2_BY_2 (4U << 13)
#define PREFETCH_AND_CACHES (BIT(8) | BIT(9) | BIT(10))
#define WAIT_STATES 5U
#define GPIOAEN BIT(0)
#define USART1EN BIT(4)
#define RE BIT(2)
#define TE BIT(3)
#define RXNEIE BIT(5)
#define UE BIT(13)
#define ORE BIT(3)
#define RXNE BIT(5)
#define TXE BIT(7)
#define TIMER_ON_CORE_CLOCK (BIT(0) | BIT(1) | BIT(2))
#define USART1_INTERRUPT 37

#define INTERNAL_HZ 16000000U
#define PLL_HZ 168000000U
#define LOCK_POLLS 100000

static volatile uint32_t milliseconds;
static volatile uint8_t received[256];
static volatile uint8_t head, tail;

/* 16 MHz / 8 * 168 / 2. If the PLL does not lock, as on an emulator that has none, the chip stays
 * on its internal oscillator. Gives the core's frequency; APB2 runs at half of it. */
static uint32_t start_clock(void) {
    RCC_CFGR = APB1_BY_4 | APB2_BY_2;
    RCC_PLLCFGR = (RCC_PLLCFGR & ~PLL_FIELDS) | 7U << 24 | 168U << 6 | 8U;
    RCC_CR |= PLLON;
    for (int polls = 0; !(RCC_CR & PLLRDY); polls++) {
        if (polls == LOCK_POLLS)
            return INTERNAL_HZ;
    }
    FLASH_ACR = PREFETCH_AND_CACHES | WAIT_STATES;
    while ((FLASH_ACR & 7U) != WAIT_STATES) {
    }
    RCC_CFGR |= SW_PLL;
    while ((RCC_CFGR & SWS_MASK) != SWS_PLL) {
    }
    return PLL_HZ;
}

static void start_usart(uint32_t bus_hz, uint32_t baud) {
    RCC_AHB1ENR |= GPIOAEN;
    RCC_APB2ENR |= USART1EN;
    (void)RCC_APB2ENR; /* a peripheral needs a few cycles after its clock starts */
    GPIOA_AFRH = (GPIOA_AFRH & ~(0xFFU << 4)) | 0x77U << 4; /* alternate function 7 */
    GPIOA_PUPDR = (GPIOA_PUPDR & ~(3U << 20)) | 1U << 20;   /* RX idles high */
    GPIOA_MODER = (GPIOA_MODER & ~(0xFU << 18)) | 0xAU << 18;
    USART1_BRR = (bus_hz + baud / 2) / baud;
    USART1_CR1 = UE | TE | RE | RXNEIE;
    NVIC_ISER1 = BIT(USART1_INTERRUPT - 32);
}

void chip_start(uint32_t baud) {
    uint32_t core_hz = start_clock();
    SYST_RVR = core_hz / 1000 - 1;
    SYST_CVR = 0;
    SYST_CSR = TIMER_ON_CORE_CLOCK;
    start_usart(core_hz / 2, baud);
}

void chip_on_timer(void) {
    milliseconds++;
}

uint32_t chip_milliseconds(void) {
    return milliseconds;
}

void chip_on_usart1(void) {
    while (USART1_SR & (RXNE | ORE)) {
        uint8_t byte = (uint8_t)USART1_DR;
        if ((uint8_t)(head + 1) != tail)
            received[head++] = byte;
    }
}

/* With interrupts masked, a byte cannot slip in between the test and the sleep; it still wakes. */
bool chip_read(uint8_t *byte) {
    __asm__ volatile("cpsid i" ::: "memory");
    bool waiting = head != tail;
    if (waiting)
        *byte = received[tail++];
    else
        __asm__ volatile("wfi");
    __asm__ volatile("cpsie i\n\tisb" ::: "memory");
    return waiting;
}

void chip_write(uint8_t byte) {
    while (!(USART1_SR & TXE)) {
    }
    USART1_DR = byte;
}
