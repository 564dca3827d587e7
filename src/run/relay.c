#include "run/relay.h"

bool cvr_share_briefing(cvr_team *team, cvr_briefing *brief, cvr_arena *arena)
{
    size_t sizes[] = {brief->path != NULL, brief->override_count};
    cvr_team_broadcast(team, sizes, sizeof sizes);
    const char *path = sizes[0] ? brief->path : NULL;
    const char **overrides = CVR_NEW(arena, const char *, sizes[1]);
    bool shared = cvr_team_all(team, !arena->failed) &&
                  (!sizes[0] || cvr_team_broadcast_text(team, &path, arena));
    for (size_t i = 0; shared && i < sizes[1]; i++) {
        if (team->rank == CVR_MASTER)
            overrides[i] = brief->overrides[i];
        shared = cvr_team_broadcast_text(team, &overrides[i], arena);
    }
    *brief = (cvr_briefing){path, sizes[1], overrides};
    return shared;
}

/* Every rank asks for the same files in the same order, so the texts need no names. */
typedef struct {
    cvr_team *team;
    cvr_arena last_text;
    bool has_ended;
    bool lacked_memory;
} stream;

/* Gives the master's text on every rank. Its first NULL ends the stream. */
static const char *pass_on(void *context, const char *text)
{
    stream *files = context;
    bool there_is_more = text != NULL;
    cvr_arena_free(&files->last_text);
    if (files->has_ended)
        return NULL;
    cvr_team_broadcast(files->team, &there_is_more, sizeof there_is_more);
    files->lacked_memory =
        there_is_more && !cvr_team_broadcast_text(files->team, &text, &files->last_text);
    files->has_ended = !there_is_more || files->lacked_memory;
    return files->has_ended ? NULL : text;
}

cvarisk_status cvr_read_together(cvr_team *team, const cvr_briefing *brief, cvr_input *input,
                                 cvr_error *error)
{
    stream files = {.team = team};
    const cvr_relay relay = {team->rank == CVR_MASTER, pass_on, &files};
    cvarisk_status status =
        cvr_input_relay(brief->path, brief->overrides, brief->override_count, &relay, input, error);
    while (pass_on(&files, NULL)) /* a worker that gave up early still takes every step */
        continue;
    return files.lacked_memory ? cvr_out_of_memory(error) : status;
}
