#include "bind/bind.h"

void onda_bind_material_file(lua_State *L)
{
    (void)L;
}
