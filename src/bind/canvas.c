#include "bind/bind.h"

void onda_bind_canvas(lua_State *L)
{
    (void)L;
}
