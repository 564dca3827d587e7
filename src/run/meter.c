#include "run/meter.h"

#include <math.h>

static const double MEMORY_SECONDS = 20;

cvr_meter cvr_meter_start(const cvr_outlook *outlook, double seconds)
{
    return (cvr_meter){.last = {seconds, outlook->inner_samples, outlook->work_done}};
}

static double ratio_or_zero(double above, double below)
{
    double ratio = above > 0 && below > 0 ? above / below : 0;
    return isfinite(ratio) ? ratio : 0;
}

cvarisk_progress cvr_meter_read(cvr_meter *meter, const cvr_outlook *outlook, double seconds)
{
    const cvr_reading last = meter->last;
    double kept = exp((last.seconds - seconds) / MEMORY_SECONDS);
    double samples = (double)outlook->inner_samples - (double)last.inner_samples;
    meter->recent_seconds = kept * meter->recent_seconds + (seconds - last.seconds);
    meter->recent_samples = kept * meter->recent_samples + samples;
    meter->recent_work = kept * meter->recent_work + (outlook->work_done - last.work);
    meter->last = (cvr_reading){seconds, outlook->inner_samples, outlook->work_done};

    double work_left = outlook->has_forecast ? outlook->work_left : 0;
    return (cvarisk_progress){
        .stage = outlook->stage,
        .estimator = outlook->estimator,
        .seconds = seconds,
        .inner_samples = outlook->inner_samples,
        .samples_per_second = ratio_or_zero(meter->recent_samples, meter->recent_seconds),
        .has_figures = outlook->has_figures,
        .error_ratio = outlook->error_ratio,
        .first_level = outlook->first_level,
        .last_level = outlook->last_level,
        .seconds_left = ratio_or_zero(work_left * meter->recent_seconds, meter->recent_work),
        .activity = outlook->activity,
    };
}
