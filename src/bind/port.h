/* port.h: ports, for the binding of scenes. */
#ifndef ONDA_BIND_PORT_H
#define ONDA_BIND_PORT_H

#include "bind/bind.h"
#include "wave/scene/scene.h"

/* Reads the description's `ports` into an array that the holder keeps. */
void onda_read_ports(lua_State *L, int description, int holder, onda_scene *scene);

#endif
