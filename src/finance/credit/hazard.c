#include "finance/credit/hazard.h"

#include <math.h>

cvr_hazard_curve cvr_hazard_curve_of(const cvr_party *party, cvr_arena *arena)
{
    cvr_hazard_piece *pieces = CVR_NEW(arena, cvr_hazard_piece, party->tenor_count);
    if (!pieces)
        return (cvr_hazard_curve){0};
    double time = 0;
    double cumulative = 0;
    for (size_t i = 0; i < party->tenor_count; i++) {
        double tenor = party->tenors[i];
        double next = fmax(cumulative, party->spreads[i] * tenor / party->lgd);
        pieces[i] = (cvr_hazard_piece){time, cumulative, (next - cumulative) / (tenor - time)};
        time = tenor;
        cumulative = next;
    }
    return (cvr_hazard_curve){party->tenor_count, pieces};
}

cvr_hazard_curve cvr_shifted_hazard(const cvr_hazard_curve *curve, double shift,
                                    const cvr_hazard_curve *shape, cvr_arena *arena)
{
    cvr_hazard_piece *pieces = CVR_NEW(arena, cvr_hazard_piece, curve->count);
    for (size_t i = 0; pieces && i < curve->count; i++) {
        pieces[i] = curve->pieces[i];
        pieces[i].cumulative += shift * (shape ? shape->pieces[i].cumulative : pieces[i].time);
        pieces[i].hazard += shift * (shape ? shape->pieces[i].hazard : 1);
    }
    return (cvr_hazard_curve){pieces ? curve->count : 0, pieces};
}

const cvr_hazard_piece *cvr_hazard_piece_at(const cvr_hazard_curve *curve, double time)
{
    const cvr_hazard_piece *piece = curve->pieces + curve->count - 1;
    while (piece > curve->pieces && piece->time > time)
        piece--;
    return piece;
}

double cvr_cumulative_hazard(const cvr_hazard_curve *curve, double time)
{
    const cvr_hazard_piece *piece = cvr_hazard_piece_at(curve, time);
    return piece->cumulative + piece->hazard * (time - piece->time);
}
