/* numerics.h: the parts of onda_bind_numerics. */
#ifndef ONDA_BIND_NUMERICS_H
#define ONDA_BIND_NUMERICS_H

#include "bind/bind.h"

void onda_bind_exact(lua_State *L);
void onda_bind_series(lua_State *L);

#endif
