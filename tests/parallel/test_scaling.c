/* The replay and the estimate of --stats, on made-up runs whose times can be worked out by hand. */
#include "../../scripts/replay/predict.c" /* NOLINT */

#include "parallel/scaling.h"
#include "testing.h"

enum { SERIES = CVR_SERIES_LEVELS, MOST_CHUNKS = 200000, ROUNDS = 10 };
static const network FREE = {1e-12, 1e18};
static const network USUAL = {CVR_USUAL_LATENCY, CVR_USUAL_BANDWIDTH};
static double times[MOST_CHUNKS];

static recorded_round round_of(int64_t chunks, double seconds)
{
    recorded_round round = {.plan.target[SERIES] = chunks, .work[SERIES] = seconds / 2e-8};
    for (int64_t i = 0; i < chunks; i++)
        times[i] = seconds;
    round.seconds[SERIES] = times;
    return round;
}

static double seconds_on(int ranks, network net, recorded_round round)
{
    prediction found = predict(&(recording){.round_count = 1, .rounds = &round}, ranks, net);
    return seconds_in(&found);
}

static void equal_chunks_go_in_waves(void **state)
{
    (void)state;
    assert_near(seconds_on(1, FREE, round_of(100, 1)), 100, 1e-6);
    assert_near(seconds_on(10, FREE, round_of(100, 1)), 10, 0.05);
    assert_near(seconds_on(101, FREE, round_of(100, 1)), 1, 0.05);
    assert_near(seconds_on(100, FREE, round_of(100, 1)), 2, 0.05); /* rank 0 only deals */
    assert_near(seconds_on(4096, FREE, round_of(100, 1)), 1, 0.05);
}

static void nothing_is_queued_behind_a_chunk_that_turns_out_long(void **state)
{
    (void)state;
    recorded_round round = round_of(2000, 0.002);
    round.work[SERIES] = 0.02 / 2e-8; /* so that a range is one chunk */
    times[0] = 0.5;
    prediction found = {0};
    predict_round(&round, 1024, FREE, &(cvr_pace){.overall = 2e-8}, &found);
    assert_near(found.sampling + found.waiting, 0.5, 0.001); /* half of another chunk */
}

static void bytes_cost_what_the_network_says(void **state)
{
    (void)state;
    const network slow = {1e-12, 1e6};
    recorded_round round = round_of(8, 0.001);
    double without = seconds_on(8, slow, round);
    round.broadcast_bytes = 1e6;
    assert_near(seconds_on(8, slow, round) - without, 3, 1e-6);
    round.reduced_bytes = 1e6;
    assert_near(seconds_on(8, slow, round) - without, 3 + 2 * 7.0 / 8, 1e-6);
}

static void one_long_round_keeps_a_thousand_ranks_busy(void **state)
{
    (void)state;
    assert_true(seconds_on(1024, USUAL, round_of(MOST_CHUNKS, 0.003)) < 1.1 * 600 / 1024);
}

static void the_useful_ranks_are_half_efficient_in_a_replay(void **state)
{
    (void)state;
    recorded_round rounds[ROUNDS];
    recording run = {.round_count = ROUNDS, .rounds = rounds, .setting_up = 0.1};
    cvr_scaling scaling = {0};
    cvr_pace pace = {.work[SERIES] = 0.02 / 2e-8};
    double sampling = 0;
    for (size_t i = 0; i < ROUNDS; i++) {
        int64_t chunks = i + 1 < ROUNDS ? 16 : 10000;
        const cvr_dealer dealer = {.lot_count = 1, .lots = {{SERIES, chunks, chunks, 0.02}}};
        const int64_t nanoseconds[CVR_SERIES_COUNT] = {[SERIES] = chunks * 20000000};
        rounds[i] = round_of(chunks, 0.02);
        rounds[i].reduced_bytes = 1e7;
        sampling += cvr_pace_measure(&pace, &rounds[i].plan, &dealer, nanoseconds);
        cvr_scaling_add_slice(&scaling, &pace, &dealer, 10000000, true);
    }
    int ranks = (int)cvr_useful_ranks(&scaling, sampling, run.setting_up, 0);
    prediction found = predict(&run, ranks, USUAL);
    assert_near((sampling + run.setting_up) / ranks / seconds_in(&found), 0.5, 0.03);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_chunks_go_in_waves),
        cmocka_unit_test(nothing_is_queued_behind_a_chunk_that_turns_out_long),
        cmocka_unit_test(bytes_cost_what_the_network_says),
        cmocka_unit_test(one_long_round_keeps_a_thousand_ranks_busy),
        cmocka_unit_test(the_useful_ranks_are_half_efficient_in_a_replay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
