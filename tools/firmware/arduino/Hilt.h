/* hilt's binary protocol on an Arduino Stream. examples/Pid shows its use. */
#ifndef HILT_H
#define HILT_H

#include "hilt_serial.h"

#include <Arduino.h>

template <uint8_t References, uint8_t Sensors, uint8_t Commands>
class Hilt {
  public:
    /* Call this after the port's own begin(). `signals` is "references;sensors;commands", as in
     * "angle;angle,speed;voltage". Both strings must outlive the object. */
    void begin(Stream &port, const char *name, const char *signals = 0) {
#ifdef SERIAL_RX_BUFFER_SIZE
        const uint16_t buffer = SERIAL_RX_BUFFER_SIZE - 1;
#else
        const uint16_t buffer = 0;
#endif
        const hilt_identity identity = {name, signals, References, Sensors, Commands, buffer};
        hilt_serial_init(&serial_, &identity, storage_, put, &port);
    }

    /* Call this often, and act on the event before calling it again. It never waits for input. */
    hilt_event poll() {
        Stream *port = static_cast<Stream *>(serial_.context);
        uint32_t now = millis();
        for (int byte; (byte = port->read()) >= 0;) {
            hilt_event event = hilt_serial_receive(&serial_, static_cast<uint8_t>(byte), now);
            if (event != HILT_EVENT_NONE)
                return event;
        }
        return hilt_board_check(&serial_.board, now);
    }

    const float *references() const {
        return serial_.board.references;
    }

    const float *sensors() const {
        return serial_.board.sensors;
    }

    /* In seconds; known from HILT_EVENT_START on. */
    float period() const {
        return serial_.board.period;
    }

    /* Once for each HILT_EVENT_SAMPLE. */
    void answer(const float *commands) {
        hilt_board_answer(&serial_.board, commands);
    }

  private:
    static void put(void *port, uint8_t byte) {
        static_cast<Stream *>(port)->write(byte);
    }

    hilt_serial serial_;
    float storage_[HILT_STORAGE(References, Sensors, Commands)];
};

#endif
