/* vectors.h: the fields that are derived from a scene's total field. */
#ifndef ONDA_BIND_VECTORS_H
#define ONDA_BIND_VECTORS_H

#include "bind/bind.h"

/* Adds its functions to the table on top of the stack. */
void onda_bind_vectors(lua_State *L);

#endif
