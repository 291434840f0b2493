# make BUILD=DIR, where DIR holds the controller.h from 'hilt design --header'.
BUILD ?= .
PROTOCOL ?= ../../../protocol

FLAGS = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -std=c99 -O2 \
        -Wall -Wextra -Wpedantic -Wconversion -Wdouble-promotion -Werror \
        -ffunction-sections -nostartfiles --specs=nano.specs -Wl,--gc-sections -T memory.ld
SOURCES = main.c chip.c startup.c $(wildcard $(PROTOCOL)/*.c)

$(BUILD)/firmware.elf: $(SOURCES) $(BUILD)/controller.h chip.h memory.ld
	arm-none-eabi-gcc $(FLAGS) -I$(BUILD) -I$(PROTOCOL) $(SOURCES) -o $@
