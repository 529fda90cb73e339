/* limits.h: sizes past which a request is refused. docs/limits.md lists them for users. */
#ifndef ONDA_LIMITS_H
#define ONDA_LIMITS_H

enum {
    ONDA_MAX_DEGREE = 64,        /* of an element, in each direction */
    ONDA_MAX_ELEMENTS = 2000000, /* in a mesh */
    ONDA_MAX_LEVEL = 44          /* halvings of a patch: its dyadic coordinates stay exact in a double */
};

#endif
