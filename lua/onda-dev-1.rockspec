-- At the top of the sources: luarocks --lua-version 5.4 make lua/onda-dev-1.rockspec
-- The C libraries must be installed: ./bootstrap packages does that on Debian and Ubuntu.
-- configure checks them all. HDF5 is not linked but loaded at first use, so it must stay installed.
rockspec_format = "3.0"
package = "onda"
version = "dev-1"
source = { url = "file://." }
description = {
  summary = "Two-dimensional wave problems, solved to many digits",
  detailed = "Spectral elements on non-conforming meshes, with an error estimate and figures ready to print.",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }
build = {
  type = "command",
  build_command = [[
    { test -f configure || autoreconf --install; } && mkdir -p build-rock && cd build-rock &&
    ../configure --quiet --prefix="$(PREFIX)" luadir="$(LUADIR)" luaexecdir="$(LIBDIR)" && make lib/onda/core.so]],
  install_command = "make -C build-rock install-module",
}
