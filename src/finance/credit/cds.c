#include "finance/credit/cds.h"

#include "finance/market/curve.h"
#include "mlmc/gauss_legendre.h"

#include <math.h>

/* A span has one hazard, and is short enough for survival to be smooth in any scenario. */
static double end_of_span(const cvr_hazard_curve *curve, double from, double maturity)
{
    const cvr_hazard_piece *piece = cvr_hazard_piece_at(curve, from);
    double end = fmin(maturity, from + 1 / fmin(256, fmax(0.5, 2 * piece->hazard)));
    return piece + 1 < curve->pieces + curve->count ? fmin(end, piece[1].time) : end;
}

cvr_cds_plan cvr_cds_plan_make(const cvr_case *book, const cvr_cds *cds, double start,
                               cvr_arena *arena)
{
    const cvr_party *party = &book->parties[cds->reference];
    const cvr_hazard_curve curve = cvr_hazard_curve_of(party, arena);
    size_t room = 8;
    for (double from = start; curve.count && from < cds->maturity; room += CVR_GAUSS_POINTS)
        from = end_of_span(&curve, from, cds->maturity);
    cvr_cds_plan plan = {cds->reference, .protections = CVR_NEW(arena, double, room),
                         .premiums = CVR_NEW(arena, double, room),
                         .hazards_since = CVR_NEW(arena, double, room),
                         .loadings = CVR_NEW(arena, double, room)};
    double mean_reversion = book->currency_count > 0 ? book->currencies->mean_reversion : 0;
    double to = start;
    while (!arena->failed && to < cds->maturity) {
        const double from = to;
        to = end_of_span(&curve, from, cds->maturity);
        for (size_t n = 0; n < CVR_GAUSS_POINTS; n++) {
            size_t i = plan.count++;
            double time = from + CVR_GAUSS_NODES[n] * (to - from);
            double hazard = cvr_cumulative_hazard(&curve, time);
            double amount =
                cds->notional * CVR_GAUSS_WEIGHTS[n] * (to - from) * cvr_discount(book, 0, time);
            plan.protections[i] = amount * party->lgd * cvr_hazard_piece_at(&curve, from)->hazard;
            plan.premiums[i] = amount * cds->coupon;
            plan.hazards_since[i] = hazard - cvr_cumulative_hazard(&curve, start);
            plan.loadings[i] = cvr_bond_loading(mean_reversion, time - start);
            plan.value_today += exp(-hazard) * (plan.protections[i] - plan.premiums[i]);
        }
    }
    return plan;
}
