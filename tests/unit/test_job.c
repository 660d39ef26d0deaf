#include "spool/job.h"

#include "unit.h"

static struct job claimed(void)
{
    struct job job = {.id = 1, .state = JOB_QUEUED, .printing = 1};
    assert_true(job_apply(&job, EVENT_CLAIM));
    return job;
}

TEST(a_job_released_under_its_worker_is_not_queued_a_second_time)
{
    struct job job = claimed();
    assert_true(job_apply(&job, EVENT_HOLD));
    assert_true(job_apply(&job, EVENT_RELEASE));
    assert_int_equal(job.state, JOB_PROCESSING);
}

TEST(a_job_held_under_its_worker_stays_held_and_keeps_its_pages)
{
    struct job job = claimed();
    assert_true(job_apply(&job, EVENT_HOLD));
    assert_false(job_apply(&job, EVENT_DECODED));
    assert_int_equal(job.state, JOB_HELD);
    assert_true(job_apply(&job, EVENT_RELEASE));
    assert_int_equal(job.state, JOB_PRINTING);
}

TEST(an_early_release_lifts_a_requested_hold_but_not_one_for_errors)
{
    for (int errors = 0; errors < 2; errors++) {
        struct job job = claimed();
        job.hold = true;
        assert_true(job_apply(&job, EVENT_RELEASE));
        job.errors = errors;
        assert_true(job_apply(&job, EVENT_DECODED));
        assert_int_equal(job.state, errors ? JOB_HELD : JOB_PRINTING);
    }
}

TEST(no_sequence_of_events_prints_what_is_not_decoded_or_gives_a_job_two_workers)
{
    uint32_t seed = 1403;
    for (int round = 0; round < 5000; round++) {
        struct job job = {.id = 1, .state = JOB_QUEUED, .hold = round % 2};
        for (int step = 0; step < 20; step++) {
            seed = seed * 1664525 + 1013904223;
            enum job_event event = (enum job_event)((seed >> 16) % (EVENT_LOSE + 1));
            bool workers = event >= EVENT_INTERRUPT && event <= EVENT_REFUSE;
            if (job.decoding || !workers)
                job_apply(&job, event);
            assert_false(job.state == JOB_PRINTING && !job.decoded);
            assert_false(job.state == JOB_QUEUED && job.decoding);
            assert_false(job.state == JOB_PROCESSING && !job.decoding);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_released_under_its_worker_is_not_queued_a_second_time),
        cmocka_unit_test(a_job_held_under_its_worker_stays_held_and_keeps_its_pages),
        cmocka_unit_test(an_early_release_lifts_a_requested_hold_but_not_one_for_errors),
        cmocka_unit_test(
            no_sequence_of_events_prints_what_is_not_decoded_or_gives_a_job_two_workers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
