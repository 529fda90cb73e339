#include "bind/bind.h"

void onda_bind_problem(lua_State *L)
{
    (void)L;
}
