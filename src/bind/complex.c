/* complex.c: complex numbers as Lua values. */
#include <stdio.h>
#include <string.h>

#include "bind/bind.h"

static const char metatable_key;

/* The tag identifies the type without a look-up of the metatable. */
typedef struct {
    const void *tag;
    onda_complex z;
} boxed_complex;

void onda_push_complex(lua_State *L, onda_complex z)
{
    boxed_complex *box = lua_newuserdatauv(L, sizeof *box, 0);
    *box = (boxed_complex){&metatable_key, z};
    lua_rawgetp(L, LUA_REGISTRYINDEX, &metatable_key);
    lua_setmetatable(L, -2);
}

bool onda_to_complex(lua_State *L, int index, onda_complex *z)
{
    const int type = lua_type(L, index);
    if (type == LUA_TNUMBER) {
        *z = lua_tonumber(L, index);
        return true;
    }
    if (type != LUA_TUSERDATA || lua_rawlen(L, index) != sizeof(boxed_complex)) return false;
    const boxed_complex *box = lua_touserdata(L, index);
    if (box->tag != &metatable_key) return false;
    *z = box->z;
    return true;
}

onda_complex onda_check_complex(lua_State *L, int index)
{
    onda_complex z;
    if (onda_to_complex(L, index, &z)) return z;
    const char *got = luaL_typename(L, index);
    if (luaL_getmetafield(L, index, "__name") == LUA_TSTRING) got = lua_tostring(L, -1);
    onda_raise(L, "expected a real or complex number, got %s", got);
}

static int result(lua_State *L, onda_complex z)
{
    onda_push_complex(L, z);
    return 1;
}

/* Smith's division: |b|^2 is never formed, so it neither overflows nor underflows. */
static onda_complex quotient(onda_complex a, onda_complex b)
{
    const double c = creal(b), d = cimag(b);
    if (d == 0) return a / c;
    if (fabs(c) >= fabs(d)) return a * onda_complex_of(1, -d / c) / (c + d * (d / c));
    return a * onda_complex_of(c / d, -1) / (d + c * (c / d));
}

/* Small integer powers are products, so that j^2 is exactly -1. */
static onda_complex raised(onda_complex base, onda_complex exponent)
{
    const double n = creal(exponent);
    if (cimag(exponent) != 0 || n != floor(n) || fabs(n) > 1024)
        return base == 0 && n > 0 ? 0 : cpow(base, exponent);
    onda_complex product = 1;
    for (unsigned bits = (unsigned)fabs(n); bits; bits >>= 1U, base *= base)
        if (bits & 1U) product *= base;
    return n < 0 ? quotient(1, product) : product;
}

/* Lets a second operand that mixes with complex numbers, as a field does, give the result. */
static bool defers(lua_State *L, const char *event)
{
    onda_complex z;
    if (onda_to_complex(L, 2, &z) || luaL_getmetafield(L, 2, "takes_complex") == LUA_TNIL) return false;
    lua_settop(L, 2);
    luaL_getmetafield(L, 2, event);
    lua_insert(L, 1);
    lua_call(L, 2, 1);
    return true;
}

static int add(lua_State *L)
{
    if (defers(L, "__add")) return 1;
    return result(L, onda_check_complex(L, 1) + onda_check_complex(L, 2));
}

static int subtract(lua_State *L)
{
    if (defers(L, "__sub")) return 1;
    return result(L, onda_check_complex(L, 1) - onda_check_complex(L, 2));
}

static int multiply(lua_State *L)
{
    if (defers(L, "__mul")) return 1;
    return result(L, onda_check_complex(L, 1) * onda_check_complex(L, 2));
}

static int divide(lua_State *L)
{
    if (defers(L, "__div")) return 1;
    return result(L, quotient(onda_check_complex(L, 1), onda_check_complex(L, 2)));
}

static int power(lua_State *L)
{
    if (defers(L, "__pow")) return 1;
    return result(L, raised(onda_check_complex(L, 1), onda_check_complex(L, 2)));
}

/* 0 - z keeps a zero imaginary part positive, so that sqrt(-z) agrees with sqrt(0 - z) on the cut. */
static int negate(lua_State *L)
{
    const onda_complex z = onda_check_complex(L, 1);
    return result(L, onda_complex_of(0 - creal(z), 0 - cimag(z)));
}

static int equal(lua_State *L)
{
    onda_complex a, b;
    lua_pushboolean(L, onda_to_complex(L, 1, &a) && onda_to_complex(L, 2, &b) && a == b);
    return 1;
}

static int refuse_order(lua_State *L)
{
    onda_raise(L, "complex numbers have no order; compare z.re, z.im or z:abs()");
}

static int refuse_remainder(lua_State *L)
{
    onda_raise(L, "complex numbers have no %% or //; use z.re, z.im or z:abs()");
}

static int refuse_change(lua_State *L)
{
    onda_raise(L, "a complex number cannot be changed; make a new one with onda.complex(re, im)");
}

static int to_string(lua_State *L)
{
    const onda_complex z = onda_check_complex(L, 1);
    char text[64];
    (void)snprintf(text, sizeof text, "%.14g %c %.14gj", creal(z), cimag(z) < 0 ? '-' : '+', fabs(cimag(z)));
    lua_pushstring(L, text);
    return 1;
}

static int concatenate(lua_State *L)
{
    luaL_tolstring(L, 1, NULL);
    luaL_tolstring(L, 2, NULL);
    lua_concat(L, 2);
    return 1;
}

static onda_complex check_self(lua_State *L, const char *method)
{
    onda_complex z;
    if (!onda_to_complex(L, 1, &z)) onda_raise(L, "call %s with a colon, as in z:%s()", method, method);
    if (lua_gettop(L) > 1) onda_raise(L, "complex:%s: takes no arguments, got %d", method, lua_gettop(L) - 1);
    return z;
}

static int modulus(lua_State *L)
{
    lua_pushnumber(L, cabs(check_self(L, "abs")));
    return 1;
}

static int argument(lua_State *L)
{
    lua_pushnumber(L, carg(check_self(L, "arg")));
    return 1;
}

static int conjugate(lua_State *L)
{
    return result(L, conj(check_self(L, "conj")));
}

/* The upvalue holds the methods. */
static int member(lua_State *L)
{
    const onda_complex z = onda_check_complex(L, 1);
    const char *key = lua_type(L, 2) == LUA_TSTRING ? lua_tostring(L, 2) : "";
    if (strcmp(key, "re") == 0 || strcmp(key, "im") == 0) {
        lua_pushnumber(L, key[0] == 'r' ? creal(z) : cimag(z));
        return 1;
    }
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL) return 1;
    onda_raise(L, "a complex number has no '%s'; it has re, im, abs, arg and conj",
               luaL_tolstring(L, 2, NULL));
}

static double check_part(lua_State *L, int index, const char *name)
{
    if (lua_type(L, index) != LUA_TNUMBER)
        onda_raise(L, "complex: '%s' must be a real number, got %s", name, luaL_typename(L, index));
    return lua_tonumber(L, index);
}

/* complex(re, im = 0) */
static int new_complex(lua_State *L)
{
    if (lua_gettop(L) > 2) onda_raise(L, "complex: takes 2 arguments, got %d", lua_gettop(L));
    const double re = check_part(L, 1, "re");
    return result(L, onda_complex_of(re, lua_isnoneornil(L, 2) ? 0 : check_part(L, 2, "im")));
}

/* complex_parts(value): re and im of a real or complex number; nil for anything else. */
static int complex_parts(lua_State *L)
{
    onda_complex z;
    if (!onda_to_complex(L, 1, &z)) {
        lua_pushnil(L);
        return 1;
    }
    lua_pushnumber(L, creal(z));
    lua_pushnumber(L, cimag(z));
    return 2;
}

void onda_bind_complex(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"complex", new_complex}, {"complex_parts", complex_parts}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"abs", modulus}, {"arg", argument}, {"conj", conjugate}, {NULL, NULL}};
    static const luaL_Reg operators[] = {{"__add", add},
                                         {"__sub", subtract},
                                         {"__mul", multiply},
                                         {"__div", divide},
                                         {"__pow", power},
                                         {"__unm", negate},
                                         {"__eq", equal},
                                         {"__lt", refuse_order},
                                         {"__le", refuse_order},
                                         {"__mod", refuse_remainder},
                                         {"__idiv", refuse_remainder},
                                         {"__tostring", to_string},
                                         {"__concat", concatenate},
                                         {"__newindex", refuse_change},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newlib(L, operators);
    luaL_newlib(L, methods);
    lua_pushcclosure(L, member, 1);
    lua_setfield(L, -2, "__index");
    lua_pushliteral(L, "onda.complex");
    lua_setfield(L, -2, "__name");
    lua_rawsetp(L, LUA_REGISTRYINDEX, &metatable_key);
}
