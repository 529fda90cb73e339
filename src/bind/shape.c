#include "bind/bind.h"

void onda_bind_shape(lua_State *L)
{
    (void)L;
}
