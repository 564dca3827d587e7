#include "parallel/team.h"

#include "parallel/clock.h"

#include <math.h>
#include <string.h>

/* Large arrays travel in pieces, as MPI allocates whole copies of what it reduces. */
static const size_t PIECE_BYTES = (size_t)1 << 23;

static const double SPIN_SECONDS = 1e-4;
static const double LONGEST_NAP = 1e-3;
static const double SLOWEST_BYTES_A_SECOND = 5e7;

cvr_team cvr_team_join(MPI_Comm communicator)
{
    cvr_team team = {0};
    MPI_Comm_dup(communicator, &team.communicator);
    MPI_Comm_set_errhandler(team.communicator, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(team.communicator, &team.rank);
    MPI_Comm_size(team.communicator, &team.size);
    return team;
}

void cvr_team_leave(cvr_team *team)
{
    MPI_Comm_free(&team->communicator);
}

/* Naps grow with the wait. They are a very small share of it, since each of a collective's steps
 * may have to wait for one to end. MPI may move only a fragment of a long message for each look, so
 * there are none for as long as its bytes could take. */
double cvr_team_nap(double waited, size_t bytes)
{
    waited -= (double)bytes / SLOWEST_BYTES_A_SECOND;
    return waited > SPIN_SECONDS ? fmin(waited / 128, LONGEST_NAP) : 0;
}

static int wait_for_bytes(const cvr_team *team, MPI_Request *request, size_t bytes)
{
    double start = cvr_now();
    for (;;) {
        int done = 0;
        MPI_Status status = {0};
        MPI_Test(request, &done, &status);
        if (done)
            return status.MPI_SOURCE;
        if (team->while_waiting)
            team->while_waiting(team->context);
        double nap = cvr_team_nap(cvr_now() - start, bytes);
        if (nap > 0)
            cvr_nap(nap);
    }
}

int cvr_team_wait(const cvr_team *team, MPI_Request *request)
{
    return wait_for_bytes(team, request, 0);
}

static int piece_at(size_t offset, size_t bytes)
{
    return (int)(bytes - offset < PIECE_BYTES ? bytes - offset : PIECE_BYTES);
}

static void broadcast_from(const cvr_team *team, int root, void *data, int bytes)
{
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(data, bytes, MPI_BYTE, root, team->communicator, &request);
    wait_for_bytes(team, &request, (size_t)bytes);
}

void cvr_team_broadcast(cvr_team *team, void *data, size_t bytes)
{
    for (size_t offset = 0; offset < bytes; offset += PIECE_BYTES) {
        broadcast_from(team, CVR_MASTER, (char *)data + offset, piece_at(offset, bytes));
        team->broadcasts++;
    }
    team->broadcast_bytes += bytes;
}

bool cvr_team_broadcast_text(cvr_team *team, const char **text, cvr_arena *arena)
{
    bool is_master = team->rank == CVR_MASTER;
    size_t length = is_master ? strlen(*text) : 0;
    cvr_team_broadcast(team, &length, sizeof length);
    char *copy = is_master ? cvr_arena_string(arena, *text) : CVR_NEW(arena, char, length + 1);
    if (!cvr_team_all(team, copy != NULL))
        return false;
    cvr_team_broadcast(team, copy, length);
    *text = copy;
    return true;
}

void cvr_team_add(cvr_team *team, void *integers, size_t bytes)
{
    bool is_master = team->rank == CVR_MASTER;
    for (size_t offset = 0; offset < bytes; offset += PIECE_BYTES) {
        char *piece = (char *)integers + offset;
        int count = piece_at(offset, bytes) / (int)sizeof(int64_t);
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Ireduce(is_master ? MPI_IN_PLACE : piece, is_master ? piece : NULL, count, MPI_INT64_T,
                    MPI_SUM, CVR_MASTER, team->communicator, &request);
        wait_for_bytes(team, &request, (size_t)count * sizeof(int64_t));
        team->reductions++;
    }
    team->reduced_bytes += bytes;
}

void cvr_team_unite(const cvr_team *team, uint8_t *bits, size_t bytes)
{
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, bits, (int)bytes, MPI_BYTE, MPI_BOR, team->communicator, &request);
    wait_for_bytes(team, &request, bytes);
}

int cvr_team_lowest(const cvr_team *team, int value)
{
    int lowest = value;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(&value, &lowest, 1, MPI_INT, MPI_MIN, team->communicator, &request);
    cvr_team_wait(team, &request);
    return lowest;
}

bool cvr_team_all(const cvr_team *team, bool condition)
{
    return cvr_team_lowest(team, condition) != 0 && condition;
}

cvarisk_status cvr_team_agree(const cvr_team *team, cvarisk_status status, cvr_error *error)
{
    int speaker = cvr_team_lowest(team, status == CVARISK_OK ? team->size : team->rank);
    if (speaker == team->size)
        return status;
    struct {
        cvarisk_status status;
        cvr_error error;
    } word = {status, *error};
    broadcast_from(team, speaker, &word, (int)sizeof word);
    if (speaker == CVR_MASTER)
        return cvr_fail(error, word.status, "%s", word.error.message);
    return cvr_fail(error, word.status, "on rank %d: %s", speaker, word.error.message);
}

const char *cvr_mpi_version(cvr_arena *arena)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(version, &length);
    version[strcspn(version, "\n")] = '\0';
    return cvr_arena_string(arena, version);
}
