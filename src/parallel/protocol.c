#include "parallel/protocol.h"

#include "parallel/clock.h"
#include "parallel/packing.h"

#include <string.h>

void cvr_protocol_init(cvr_protocol *protocol, cvr_team *team, cvr_solver *solver,
                       const volatile sig_atomic_t *stop_flag, cvr_arena *arena)
{
    *protocol = (cvr_protocol){.team = team, .solver = solver, .stop_flag = stop_flag};
    size_t count = cvr_solver_state(solver)->sum_count;
    protocol->sums = CVR_NEW(arena, cvr_sum, count);
    protocol->used_limbs = CVR_NEW(arena, uint8_t, cvr_packing_blocks(count));
}

cvr_order cvr_protocol_order(cvr_protocol *protocol, cvr_order order)
{
    cvr_team_broadcast(protocol->team, &order, sizeof order);
    return order;
}

void cvr_protocol_adopt(cvr_protocol *protocol, cvr_span changed)
{
    cvr_state *state = cvr_solver_state(protocol->solver);
    struct {
        cvr_plan plan;
        cvr_span changed;
    } news = {state->plan, changed};
    cvr_team_broadcast(protocol->team, &news, sizeof news);
    state->plan = news.plan;
    if (news.changed.count > 0)
        cvr_team_broadcast(protocol->team, state->constants + news.changed.first,
                           news.changed.count * sizeof *state->constants);
    cvr_solver_adopt(protocol->solver);
}

/* The parts of the sums that the slice can touch, neighbours joined. Returns how many. */
static size_t touched_spans(const cvr_protocol *protocol, cvr_span spans[CVR_SERIES_COUNT])
{
    bool touched[CVR_SERIES_COUNT] = {false};
    for (size_t i = 0; i < protocol->dealer.lot_count; i++)
        touched[protocol->dealer.lots[i].series] = true;
    size_t count = 0;
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        if (!touched[s])
            continue;
        if (s > 0 && touched[s - 1])
            spans[count - 1].count += cvr_solver_span(protocol->solver, s).count;
        else
            spans[count++] = cvr_solver_span(protocol->solver, s);
    }
    return count;
}

cvr_range cvr_protocol_begin_slice(cvr_protocol *protocol)
{
    cvr_team_broadcast(protocol->team, &protocol->dealer, sizeof protocol->dealer);
    cvr_span spans[CVR_SERIES_COUNT] = {{0}};
    size_t count = touched_spans(protocol, spans);
    for (size_t i = 0; i < count; i++)
        memset(protocol->sums + spans[i].first, 0, spans[i].count * sizeof *protocol->sums);
    protocol->report = (cvr_slice_report){0};
    return cvr_dealer_deal_around(&protocol->dealer, protocol->team->rank);
}

void cvr_protocol_sample(cvr_protocol *protocol, cvr_range range, const cvr_heartbeat *heartbeat)
{
    double start = cvr_now();
    for (int64_t i = 0; i < range.count && protocol->status == CVARISK_OK; i++) {
        /* A short chunk has no heartbeat of its own. */
        if (heartbeat->call(heartbeat->context))
            protocol->status = cvr_solver_sample(protocol->solver, range.series, range.first + i,
                                                 heartbeat, protocol->sums, &protocol->error);
        else
            protocol->status = CVARISK_STOPPED;
    }
    protocol->report.nanoseconds[range.series] += (int64_t)(1e9 * (cvr_now() - start));
}

static bool has_failed(const cvr_protocol *protocol)
{
    return protocol->status != CVARISK_OK && protocol->status != CVARISK_STOPPED;
}

static void add_up(cvr_protocol *protocol, cvr_span span)
{
    cvr_sum *sums = protocol->sums + span.first;
    cvr_find_used_limbs(sums, span.count, protocol->used_limbs);
    cvr_team_unite(protocol->team, protocol->used_limbs, cvr_packing_blocks(span.count));
    size_t bytes = cvr_pack(sums, span.count, protocol->used_limbs);
    cvr_team_add(protocol->team, sums, bytes);
    if (protocol->team->rank == CVR_MASTER)
        cvr_unpack(sums, span.count, protocol->used_limbs, bytes);
}

void cvr_protocol_end_slice(cvr_protocol *protocol)
{
    protocol->report.failed = has_failed(protocol);
    protocol->report.halted = protocol->status == CVARISK_STOPPED;
    protocol->report.asked_to_stop = protocol->stop_flag && *protocol->stop_flag;
    cvr_team_add(protocol->team, &protocol->report, sizeof protocol->report);

    cvr_span spans[CVR_SERIES_COUNT] = {{0}};
    size_t count = touched_spans(protocol, spans);
    for (size_t i = 0; i < count; i++)
        add_up(protocol, spans[i]);
}

cvarisk_status cvr_protocol_explain(cvr_protocol *protocol)
{
    return cvr_team_agree(protocol->team, has_failed(protocol) ? protocol->status : CVARISK_OK,
                          &protocol->error);
}
