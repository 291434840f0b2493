#include "harness/link/budget.h"
#include "harness/link/text_line.h"
#include "tests/support.h"

Test(text_line, values_are_written_without_an_exponent) {
    char line[TEXT_LINE_ROOM(6)] = "";
    text_line_write(line, 12, (const float[]){0, -0.5F, 100, 0.1F, 1.5e-7F, 3e10F}, 6);
    cr_assert_str_eq(line, "12,0,-0.5,100,0.100000001,0.000000150000005,30000001024\n");
}

Test(text_line, answers_are_told_from_the_log) {
    static const char *const log_lines[] = {"",       "12",   "ready", "12,",  "12,1,",
                                            "12,1 V", "-1,2", "1.5,2", "12;1", "12,1,2,3"};
    float values[2];
    uint32_t tick = 0;
    size_t count = 0;
    for (size_t i = 0; i < COUNT(log_lines); i++)
        cr_assert(!text_line_parse(log_lines[i], &tick, values, 2, &count), "%s", log_lines[i]);
    cr_assert(text_line_parse(" 12 , -1.5e2 ,\t.25 \r", &tick, values, 2, &count) && tick == 12 &&
              count == 2 && values[0] == -150 && values[1] == 0.25F);
    cr_assert(text_line_parse("3,ovf,nan", &tick, values, 2, &count) && isinf(values[0]) &&
              isnan(values[1]));
}

/* The known worst cases: 55 + 10 n bits with a standard identifier, and 80 + 10 n with an extended.
 */
Test(budget, classic_frames_have_the_published_worst_case) {
    for (size_t size = 0; size <= 8; size++) {
        ASSERT_NEAR(can_frame_time(false, false, size, 1, 1), (double)(55 + 10 * size), 0);
        ASSERT_NEAR(can_frame_time(true, false, size, 1, 1), (double)(80 + 10 * size), 0);
    }
}

Test(budget, an_fd_frame_spends_its_data_at_the_faster_rate) {
    ASSERT_NEAR(can_frame_time(false, true, 64, 5e5, 2e6) -
                    can_frame_time(false, true, 32, 5e5, 2e6),
                32 * 10 / 2e6, 1e-15);
}
