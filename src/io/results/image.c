#include "io/results/image.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static const char HDF5_SIGNATURE[] = "\211HDF\r\n\032\n";
static const char SEAL_START[] = "cvarisk crc32 ";

/* In HDF5's superblock. The flag's lowest bit is set while a program has the file open to write.
 * From version 2 on, which cvarisk 1.0.0 wrote under HDF5 2, that byte is part of an address. */
enum { VERSION_BYTE = 8, OPEN_FLAG_BYTE = 20, SUPERBLOCK_SIZE = 52 };

/* Keeps a mistyped name from bringing someone's huge data set into memory. */
static const size_t LARGEST_UNSEALED = (size_t)1 << 30;

static void make_seal(const cvr_image *image, char seal[CVR_SEAL_SIZE + 1])
{
    uint32_t crc = (uint32_t)crc32_z(0, (const Bytef *)image->bytes, image->size);
    snprintf(seal, CVR_SEAL_SIZE + 1, "%s%08x\n", SEAL_START, crc);
}

void cvr_image_seal(cvr_image *image)
{
    char seal[CVR_SEAL_SIZE + 1];
    make_seal(image, seal);
    memcpy(image->bytes + image->size, seal, CVR_SEAL_SIZE);
    image->sealed = true;
}

static bool read_at(int file, size_t offset, char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(file, bytes + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            return false;
    }
    return true;
}

static bool has_at(int file, size_t offset, const char *text)
{
    char found[CVR_SEAL_SIZE];
    return read_at(file, offset, found, strlen(text)) && memcmp(found, text, strlen(text)) == 0;
}

/* HDF5's own record of the file's length, from the superblock. */
static uint64_t stated_size(int file)
{
    unsigned char start[SUPERBLOCK_SIZE];
    if (!read_at(file, 0, (char *)start, sizeof start))
        return 0;
    const unsigned char *field =
        start + (start[VERSION_BYTE] < 2 ? 40 + 4 * start[VERSION_BYTE] : 28);
    uint64_t size = 0;
    for (int i = 7; i >= 0; i--)
        size = size << 8 | field[i];
    return size;
}

/* Why a file without a seal cannot be one that another program has rewritten; or NULL. */
static const char *fault_of_unsealed(int file, size_t size)
{
    if (size == 0)
        return "not a cvarisk results file: it is empty";
    if (!has_at(file, 0, HDF5_SIGNATURE))
        return "not a cvarisk results file: it is not HDF5";
    if (size < stated_size(file) || size < SUPERBLOCK_SIZE)
        return "damaged: it is cut short";
    if (size > stated_size(file))
        return "damaged: its end is cut short or overwritten";
    return size > LARGEST_UNSEALED ? "not a cvarisk results file" : NULL;
}

static bool matches_seal(cvr_image *image)
{
    char seal[CVR_SEAL_SIZE + 1];
    if (image->size > OPEN_FLAG_BYTE && (unsigned char)image->bytes[VERSION_BYTE] < 2)
        image->bytes[OPEN_FLAG_BYTE] &= ~1;
    make_seal(image, seal);
    return memcmp(seal, image->bytes + image->size, CVR_SEAL_SIZE) == 0;
}

static cvarisk_status load(int file, size_t size, cvr_image *image, cvr_error *reason)
{
    image->sealed = size > CVR_SEAL_SIZE && has_at(file, size - CVR_SEAL_SIZE, SEAL_START);
    image->size = size - (image->sealed ? CVR_SEAL_SIZE : 0);
    const char *fault = image->sealed ? NULL : fault_of_unsealed(file, size);
    if (fault)
        return cvr_fail(reason, CVARISK_BAD_INPUT, "%s", fault);

    image->bytes = malloc(size);
    if (!image->bytes)
        return cvr_out_of_memory(reason);
    errno = EIO; /* stands if the file shrinks meanwhile */
    if (!read_at(file, 0, image->bytes, size))
        return cvr_fail(reason, CVARISK_BAD_INPUT, "cannot read it: %s", strerror(errno));
    if (image->sealed && !matches_seal(image))
        return cvr_fail(reason, CVARISK_BAD_INPUT, "damaged: it does not match its checksum");
    return CVARISK_OK;
}

cvarisk_status cvr_image_load(const char *path, cvr_image *image, cvr_error *reason)
{
    *image = (cvr_image){0};
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe must not make us wait */
    if (file < 0)
        return cvr_fail(reason, CVARISK_BAD_INPUT, "cannot open it: %s", strerror(errno));
    struct stat facts;
    cvarisk_status status = fstat(file, &facts) == 0 && S_ISREG(facts.st_mode)
                                ? load(file, (size_t)facts.st_size, image, reason)
                                : cvr_fail(reason, CVARISK_BAD_INPUT, "not a regular file");
    close(file);
    return status;
}
