#include "harness/base/decimal.h"
#include "harness/base/histogram.h"
#include "harness/base/random.h"
#include "harness/base/spool.h"
#include "tests/support.h"

#include <semaphore.h>
#include <stdio.h>
#include <string.h>

Test(decimal, agrees_with_printf) {
    static const double special[] = {0,       1,      -1,           0.1,
                                     1e-4,    1e-5,   9999999999.5, 1e10,
                                     1e22,    1e-300, 5e-324,       1.7976931348623157e308,
                                     INFINITY};
    gsl_rng *random = random_stream(test_arena(), 1, "decimal", 0);
    for (size_t i = 0; i < 200000; i++) {
        double value = i < COUNT(special)
                           ? special[i]
                           : (gsl_rng_uniform(random) + 1e-10 * gsl_rng_uniform(random) - 0.5) *
                                 pow(10, (double)(i % 80) - 40);
        char ours[DECIMAL_ROOM + 1];
        char theirs[DECIMAL_ROOM];
        *decimal_write(ours, value) = '\0';
        snprintf(theirs, sizeof theirs, "%.10g", value);
        /* Only at a tie may the last digit differ. */
        if (strcmp(ours, theirs) != 0)
            cr_assert(fabs(strtod(ours, NULL) + strtod(theirs, NULL) - 2 * value) <=
                          1e-14 * fabs(value),
                      "%s is not %s", ours, theirs);
    }
}

Test(histogram, percentiles_bracket_the_truth) {
    static Histogram histogram;
    cr_assert(isnan(histogram_percentile(&histogram, 0.5)));
    for (int64_t microseconds = 1; microseconds <= 10000; microseconds++)
        histogram_add(&histogram, 1000 * microseconds);
    ASSERT_NEAR(histogram_percentile(&histogram, 0.5), 5.04e-3, 0.04e-3);
    ASSERT_NEAR(histogram_percentile_floor(&histogram, 0.99), 9.82e-3, 0.08e-3);
    ASSERT_NEAR(histogram_percentile(&histogram, 1), 0.01, 1e-12);
}

typedef struct {
    size_t next;
    sem_t *gate; /* stands for a disk that has stalled */
} Consumer;

static bool expect_in_order(void *context, const void *records, size_t count) {
    Consumer *reader = context;
    if (reader->gate && count)
        sem_wait(reader->gate);
    if (count)
        reader->gate = NULL;
    for (size_t i = 0; i < count; i++) {
        if (((const size_t *)records)[i] != reader->next++)
            return false;
    }
    return true;
}

static size_t fill(Spool *spool, size_t most) {
    size_t count = 0;
    for (size_t *slot; count < most && (slot = spool_reserve(spool)); spool_commit(spool))
        *slot = count++;
    return count;
}

Test(spool, a_waiting_producer_loses_nothing) {
    Consumer reader = {0};
    Spool *spool = spool_start(test_arena(), sizeof(size_t), 100, SPOOL_WAIT, expect_in_order,
                               &reader, &(Error){""});
    cr_assert(fill(spool, 300000) == 300000);
    cr_assert(spool_finish(spool) && reader.next == 300000);
}

Test(spool, a_stalled_disk_is_refused_and_never_waited_for) {
    sem_t gate;
    sem_init(&gate, 0, 0);
    Consumer reader = {.gate = &gate};
    Spool *spool = spool_start(test_arena(), sizeof(size_t), 100, SPOOL_REFUSE, expect_in_order,
                               &reader, &(Error){""});
    size_t accepted = fill(spool, 1000);
    cr_assert(accepted >= 100 && accepted < 110);
    sem_post(&gate);
    cr_assert(spool_finish(spool) && reader.next == accepted);
}

Test(text, what_is_not_printable_is_spelled_out) {
    /* The last six bytes turn the text's direction, and turn it back. */
    cr_assert_str_eq(text_printable(test_arena(), "a\033[2J\xff\xc2\xb5\xe2\x80\xae\xe2\x80\xac"),
                     "a\\x1B[2J\\xFF\xc2\xb5\\xE2\\x80\\xAE\\xE2\\x80\\xAC");
    cr_assert_str_eq(text_shell_word(test_arena(), "it's $HOME"), "'it'\\''s $HOME'");
}
