#include "bind/bind.h"

void onda_bind_mesh(lua_State *L)
{
    (void)L;
}
