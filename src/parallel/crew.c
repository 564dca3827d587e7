#include "parallel/crew.h"

#include "parallel/clock.h"

#include <string.h>

void cvr_crew_init(cvr_crew *crew, cvr_team *team, cvr_solver *solver,
                   const volatile sig_atomic_t *stop_flag, cvr_arena *arena)
{
    *crew = (cvr_crew){.team = team, .solver = solver, .stop_flag = stop_flag};
    crew->sums = CVR_NEW(arena, cvr_sum, cvr_solver_state(solver)->sum_count);
}

cvr_order cvr_crew_order(cvr_crew *crew, cvr_order order)
{
    cvr_team_broadcast(crew->team, &order, sizeof order);
    return order;
}

void cvr_crew_adopt(cvr_crew *crew, cvr_span changed)
{
    cvr_state *state = cvr_solver_state(crew->solver);
    struct {
        cvr_plan plan;
        cvr_span changed;
    } news = {state->plan, changed};
    cvr_team_broadcast(crew->team, &news, sizeof news);
    state->plan = news.plan;
    if (news.changed.count > 0)
        cvr_team_broadcast(crew->team, state->constants + news.changed.first,
                           news.changed.count * sizeof *state->constants);
    cvr_solver_adopt(crew->solver);
}

/* The parts of the sums that the slice can touch, neighbours joined. Returns how many. */
static size_t touched_spans(const cvr_crew *crew, cvr_span spans[CVR_SERIES_COUNT])
{
    bool touched[CVR_SERIES_COUNT] = {false};
    for (size_t i = 0; i < crew->dealer.lot_count; i++)
        touched[crew->dealer.lots[i].series] = true;
    size_t count = 0;
    for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
        if (!touched[s])
            continue;
        if (s > 0 && touched[s - 1])
            spans[count - 1].count += cvr_solver_span(crew->solver, s).count;
        else
            spans[count++] = cvr_solver_span(crew->solver, s);
    }
    return count;
}

cvr_range cvr_crew_begin_slice(cvr_crew *crew)
{
    cvr_team_broadcast(crew->team, &crew->dealer, sizeof crew->dealer);
    cvr_span spans[CVR_SERIES_COUNT] = {{0}};
    size_t count = touched_spans(crew, spans);
    for (size_t i = 0; i < count; i++)
        memset(crew->sums + spans[i].first, 0, spans[i].count * sizeof *crew->sums);
    crew->tally = (cvr_tally){0};
    return cvr_dealer_deal_around(&crew->dealer, crew->team->rank);
}

void cvr_crew_sample(cvr_crew *crew, cvr_range range, const cvr_heartbeat *heartbeat)
{
    double start = cvr_now();
    for (int64_t i = 0; i < range.count && crew->status == CVARISK_OK; i++) {
        /* A short chunk has no heartbeat of its own. */
        if (heartbeat->call(heartbeat->context))
            crew->status = cvr_solver_sample(crew->solver, range.series, range.first + i, heartbeat,
                                             crew->sums, &crew->error);
        else
            crew->status = CVARISK_STOPPED;
    }
    crew->tally.nanoseconds[range.series] += (int64_t)(1e9 * (cvr_now() - start));
}

static bool has_failed(const cvr_crew *crew)
{
    return crew->status != CVARISK_OK && crew->status != CVARISK_STOPPED;
}

void cvr_crew_end_slice(cvr_crew *crew)
{
    crew->tally.failed = has_failed(crew);
    crew->tally.halted = crew->status == CVARISK_STOPPED;
    crew->tally.asked_to_stop = crew->stop_flag && *crew->stop_flag;
    cvr_team_add(crew->team, &crew->tally, sizeof crew->tally);

    cvr_span spans[CVR_SERIES_COUNT] = {{0}};
    size_t count = touched_spans(crew, spans);
    for (size_t i = 0; i < count; i++)
        cvr_team_add(crew->team, crew->sums + spans[i].first, spans[i].count * sizeof *crew->sums);
}

cvarisk_status cvr_crew_explain(cvr_crew *crew)
{
    return cvr_team_agree(crew->team, has_failed(crew) ? crew->status : CVARISK_OK, &crew->error);
}
