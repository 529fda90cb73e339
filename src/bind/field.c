#include "bind/bind.h"

void onda_bind_field(lua_State *L)
{
    (void)L;
}
