/* A results file as bytes. HDF5 only ever works on these, in memory: it copes badly with a full
 * disk, with a file that a notebook has locked, and with damage to its strings.
 *
 * After HDF5's last byte comes a seal, "cvarisk crc32 0123abcd\n", over all that is before it.
 * Programs that read HDF5 ignore the seal, and those that rewrite the file drop it. */
#ifndef CVR_IO_RESULTS_IMAGE_H
#define CVR_IO_RESULTS_IMAGE_H

#include "io/results.h"

enum { CVR_SEAL_SIZE = 23 };

typedef struct {
    char *bytes; /* from malloc */
    size_t size; /* without the seal */
    bool sealed; /* the seal follows */
} cvr_image;

/* The bytes must have room for the seal. */
void cvr_image_seal(cvr_image *image);

/* Refuses what is not HDF5, is cut short, or does not match its seal. The reason does not name the
 * path. Free the bytes whatever the status. */
cvarisk_status cvr_image_load(const char *path, cvr_image *image, cvr_error *reason);

/* Puts the bytes in place of the output's file, or leaves that as it was. */
cvarisk_status cvr_output_replace(const cvr_output *output, const char *bytes, size_t size,
                                  cvr_error *error);

#endif
