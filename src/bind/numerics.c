#include "bind/bind.h"

void onda_bind_numerics(lua_State *L)
{
    (void)L;
}
