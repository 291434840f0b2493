// A PID on the text protocol, with no library:
//   hilt run scenarios/mass-spring.yaml --board /dev/ttyACM0 --protocol text
const float period = 0.01f;
float integral, trail;

void setup() {
    Serial.begin(115200);
}

void loop() {
    if (!Serial.available())
        return;
    long tick = Serial.parseInt();
    float reference = Serial.parseFloat();
    float position = Serial.parseFloat();
    Serial.find('\n');
    if (tick == 0)
        integral = trail = 0;

    float speed = (position - trail) / (0.015f + period);
    trail += speed * period;
    integral += (reference - position) * period;
    Serial.print(tick);
    Serial.print(',');
    Serial.println(40 * (reference - position) + 70 * integral - 10 * speed,
                   6); // not just 2 decimals
}
