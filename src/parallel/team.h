/* The ranks of a run, and what they do all together. Rank 0 is the master. No call here blocks
 * inside MPI: a rank that waits gives up its core, and the master can still answer a signal. */
#ifndef CVR_PARALLEL_TEAM_H
#define CVR_PARALLEL_TEAM_H

#include "base/arena.h"
#include "base/error.h"

#include <mpi.h>
#include <stdint.h>

enum { CVR_MASTER = 0 };

typedef struct {
    MPI_Comm communicator;
    int rank;
    int size;
    void (*while_waiting)(void *context); /* optional; at least once a millisecond */
    void *context;

    uint64_t broadcasts;
    uint64_t broadcast_bytes;
    uint64_t reductions;
    uint64_t reduced_bytes;
} cvr_team;

cvr_team cvr_team_join(MPI_Comm communicator);
void cvr_team_leave(cvr_team *team);

/* Not collective. Returns the sender, if the request is a receive. */
int cvr_team_wait(const cvr_team *team, MPI_Request *request);

/* How long a rank sleeps between looks, once it has waited so many seconds for a message. */
double cvr_team_nap(double waited, size_t bytes);

/* From the master. */
void cvr_team_broadcast(cvr_team *team, void *data, size_t bytes);

/* Points *text at a copy, in the arena, of the master's. False on all ranks if any lacks room. */
bool cvr_team_broadcast_text(cvr_team *team, const char **text, cvr_arena *arena);

/* Adds every rank's 64-bit integers to the master's. */
void cvr_team_add(cvr_team *team, void *integers, size_t bytes);

/* Sets on every rank each bit that is set on any. */
void cvr_team_unite(const cvr_team *team, uint8_t *bits, size_t bytes);

int cvr_team_lowest(const cvr_team *team, int value);
bool cvr_team_all(const cvr_team *team, bool condition);

/* Gives every rank the status and the message of the first whose status is not CVARISK_OK. */
cvarisk_status cvr_team_agree(const cvr_team *team, cvarisk_status status, cvr_error *error);

/* Not collective. The first line of MPI's description of itself, from the arena. */
const char *cvr_mpi_version(cvr_arena *arena);

#endif
