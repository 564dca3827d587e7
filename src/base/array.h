/* Counting and sorting arrays. */
#ifndef CVR_BASE_ARRAY_H
#define CVR_BASE_ARRAY_H

#define CVR_COUNT(array) (sizeof(array) / sizeof *(array))

/* -1, 0 or 1, as qsort wants for a rising order. Each argument is evaluated twice. */
#define CVR_ORDER(left, right) (((left) > (right)) - ((left) < (right)))

#endif
