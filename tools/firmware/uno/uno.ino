// The reference firmware for an Arduino Uno. Its controller comes from
//   hilt design SCENARIO --header controller.h
// The LED is on while a run is under way.
#include "controller.h"

#include <Hilt.h>

Hilt<CONTROLLER_REFERENCES, CONTROLLER_SENSORS, CONTROLLER_COMMANDS> rig;
controller_state controller;

void setup() {
    pinMode(LED_BUILTIN, OUTPUT);
    Serial.begin(115200);
    rig.begin(Serial, "hilt-uno", CONTROLLER_SIGNALS);
}

void loop() {
    float commands[CONTROLLER_COMMANDS];
    switch (rig.poll()) {
    case HILT_EVENT_START:
        controller_reset(&controller);
        break;
    case HILT_EVENT_SAMPLE:
        controller_step(&controller, rig.references(), rig.sensors(), commands);
        rig.answer(commands);
        digitalWrite(LED_BUILTIN, HIGH);
        break;
    case HILT_EVENT_STOP:
        digitalWrite(LED_BUILTIN, LOW);
        Serial.println(F("safe state"));
        break;
    case HILT_EVENT_NONE:
        break;
    }
}
