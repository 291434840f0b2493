/* The STM32F405's clock, millisecond timer, and USART1 on PA9 (TX) and PA10 (RX). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Runs at 168 MHz from the internal oscillator, so that no particular crystal is needed. */
void chip_start(uint32_t baud);

uint32_t chip_milliseconds(void);

/* False if no byte is waiting. It has then slept until the next interrupt, a millisecond at most.
 */
bool chip_read(uint8_t *byte);

void chip_write(uint8_t byte);

/* For the vector table. */
void chip_on_timer(void);
void chip_on_usart1(void);
