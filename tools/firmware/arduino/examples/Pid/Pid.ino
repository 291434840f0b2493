// A PID for hilt's mass and spring:  hilt run scenarios/mass-spring.yaml --board /dev/ttyACM0
#include <Hilt.h>

Hilt<1, 1, 1> rig; // references, sensors, commands
float integral, trail;

float control(float reference, float position, float period) {
    float error = reference - position;
    float speed = (position - trail) / (0.015f + period);
    trail += speed * period;
    integral += error * period;
    return 40 * error + 70 * integral - 10 * speed;
}

void setup() {
    Serial.begin(115200);
    rig.begin(Serial, "example-pid", "position;position;force");
}

void loop() {
    hilt_event event = rig.poll();
    if (event == HILT_EVENT_START)
        integral = trail = 0;
    if (event == HILT_EVENT_SAMPLE) {
        float force = control(rig.references()[0], rig.sensors()[0], rig.period());
        rig.answer(&force);
    }
}
