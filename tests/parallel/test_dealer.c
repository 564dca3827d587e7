#include "parallel/dealer.h"
#include "testing.h"

#include <stdlib.h>

enum { CHEAP = CVR_SERIES_LEVELS, DEAR = CVR_SERIES_LEVELS + 5 };

typedef struct {
    cvr_plan plan;
    double chunk_seconds[CVR_SERIES_COUNT];
    cvr_dealer dealer;
} table;

static void want(table *t, size_t series, int64_t done, int64_t target, double chunk_seconds)
{
    t->plan.done[series] = done;
    t->plan.target[series] = target;
    t->chunk_seconds[series] = chunk_seconds;
}

static void open_slice(table *t, int ranks, double most_seconds)
{
    cvr_dealer_open(&t->dealer, &t->plan, t->chunk_seconds, ranks, most_seconds);
}

/* Checks that the range extends its series' prefix, and returns its seconds. */
static double take(table *t, cvr_range range)
{
    assert_true(range.count > 0);
    assert_int_equal(range.first, t->plan.done[range.series]);
    t->plan.done[range.series] += range.count;
    assert_true(t->plan.done[range.series] <= t->plan.target[range.series]);
    return (double)range.count * t->chunk_seconds[range.series];
}

static double take_all(table *t)
{
    double seconds = 0;
    while (!cvr_dealer_is_empty(&t->dealer))
        seconds += take(t, cvr_dealer_deal(&t->dealer));
    assert_int_equal(cvr_dealer_deal(&t->dealer).count, 0);
    return seconds;
}

static void slices_cover_a_round_exactly_once(void **state)
{
    (void)state;
    const int ranks[] = {1, 2, 7, 10000};
    const double limits[] = {-1, 0.01, 60, INFINITY};
    for (size_t i = 0; i < COUNT(ranks) * COUNT(limits); i++) {
        table t = {0};
        want(&t, CVR_SERIES_OFFLINE, 5, 6, 0.002);
        want(&t, CHEAP, (INT64_C(1) << 32) - 1000, (INT64_C(1) << 32) + 9000, 0.001);
        want(&t, DEAR, 0, 3, 20);
        while (!cvr_round_is_complete(&t.plan)) {
            open_slice(&t, ranks[i % COUNT(ranks)], limits[i / COUNT(ranks)]);
            assert_true(take_all(&t) > 0);
        }
        assert_memory_equal(t.plan.done, t.plan.target, sizeof t.plan.done);
    }
}

static void one_range_may_hold_more_than_2_to_the_32_chunks(void **state)
{
    (void)state;
    table t = {0};
    want(&t, CHEAP, 0, INT64_C(1) << 40, 1e-12);
    open_slice(&t, 1, 60);
    assert_true(take(&t, cvr_dealer_deal(&t.dealer)) > 0x1p32 * 1e-12);
    take_all(&t);
    assert_true(cvr_round_is_complete(&t.plan));
}

static void a_slice_takes_a_like_share_of_each_series(void **state)
{
    (void)state;
    table t = {0};
    want(&t, CHEAP, 0, 1000000, 0.001);
    want(&t, DEAR, 0, 100000, 0.01);
    open_slice(&t, 10, 2);
    assert_near(take_all(&t), 10 * 2, 0.02);
    assert_near((double)t.plan.done[CHEAP], 10000, 1);
    assert_near((double)t.plan.done[DEAR], 1000, 1);
}

static void every_rank_is_busy_while_a_dear_chunk_lasts(void **state)
{
    (void)state;
    table t = {0};
    want(&t, DEAR, 0, 1000, 100);
    open_slice(&t, 8, 1);
    take_all(&t);
    assert_int_equal(t.plan.done[DEAR], 8);
}

static void each_rank_finds_its_first_range_alone(void **state)
{
    (void)state;
    table t = {0};
    want(&t, CHEAP, 10, 13, 0.001);
    want(&t, DEAR, 0, 1, 0.004);
    open_slice(&t, 6, 60);
    for (int rank = 0; rank < 6; rank++) {
        cvr_dealer copy = t.dealer;
        cvr_range range = cvr_dealer_deal_around(&copy, rank);
        assert_true(cvr_dealer_is_empty(&copy));
        assert_int_equal(range.series == DEAR, rank == 0);
        if (range.count > 0)
            take(&t, range);
    }
    assert_true(cvr_round_is_complete(&t.plan));
}

static void among_many_ranks_the_master_only_deals(void **state)
{
    (void)state;
    table t = {0};
    want(&t, DEAR, 0, 99, 1);
    open_slice(&t, 100, 60);
    for (int rank = 0; rank < 100; rank++) {
        cvr_dealer copy = t.dealer;
        cvr_range range = cvr_dealer_deal_around(&copy, rank);
        assert_int_equal(range.count, rank > 0);
        if (range.count > 0)
            take(&t, range);
    }
    assert_true(cvr_round_is_complete(&t.plan));
}

/* Plays out a slice in which every other rank takes half as long again, and each holds a range in
 * reserve. */
static double busy_share(int ranks)
{
    table t = {0};
    want(&t, CHEAP, 0, INT64_C(1) << 40, 0.001);
    want(&t, DEAR, 0, INT64_C(1) << 32, 0.05);
    open_slice(&t, ranks, 60);
    struct {
        double asks_at;
        double busy_until;
    } *team = calloc((size_t)ranks, sizeof *team);
    assert_non_null(team);
    double busy = 0;
    double end = 0;
    for (int dealt = 0; !cvr_dealer_is_empty(&t.dealer); dealt++) {
        int next = dealt < ranks ? dealt : 0;
        for (int rank = 1; dealt >= ranks && rank < ranks; rank++)
            next = team[rank].asks_at < team[next].asks_at ? rank : next;
        double seconds = take(&t, cvr_dealer_deal(&t.dealer)) * (next % 2 ? 1.5 : 1);
        team[next].asks_at = team[next].busy_until;
        team[next].busy_until += seconds;
        busy += seconds;
        end = fmax(end, team[next].busy_until);
    }
    free(team);
    return busy / (end * ranks);
}

static void unequal_ranks_finish_together(void **state)
{
    (void)state;
    const int ranks[] = {2, 64, 1000};
    for (size_t i = 0; i < COUNT(ranks); i++)
        assert_true(busy_share(ranks[i]) > 0.98);
}

static void a_rank_asks_seldom_however_many_there_are(void **state)
{
    (void)state;
    for (int ranks = 10; ranks <= 10000; ranks *= 10) {
        table t = {0};
        want(&t, CHEAP, 0, INT64_C(1) << 40, 0.001);
        open_slice(&t, ranks, 60);
        double ranges = 0;
        while (cvr_dealer_deal(&t.dealer).count > 0)
            ranges++;
        assert_true(ranges / ranks < 30);
        assert_true(ranges / t.dealer.seconds < 20000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slices_cover_a_round_exactly_once),
        cmocka_unit_test(one_range_may_hold_more_than_2_to_the_32_chunks),
        cmocka_unit_test(a_slice_takes_a_like_share_of_each_series),
        cmocka_unit_test(every_rank_is_busy_while_a_dear_chunk_lasts),
        cmocka_unit_test(each_rank_finds_its_first_range_alone),
        cmocka_unit_test(among_many_ranks_the_master_only_deals),
        cmocka_unit_test(unequal_ranks_finish_together),
        cmocka_unit_test(a_rank_asks_seldom_however_many_there_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
