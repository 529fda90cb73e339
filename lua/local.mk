ondaluadir = $(luadir)/onda
dist_ondalua_DATA = lua/onda/api.lua lua/onda/class.lua lua/onda/definitions.lua lua/onda/errors.lua \
	lua/onda/exact.lua lua/onda/expand.lua lua/onda/field.lua lua/onda/help.lua lua/onda/init.lua \
	lua/onda/interval.lua lua/onda/manual.lua lua/onda/material.lua lua/onda/math.lua lua/onda/mesh.lua \
	lua/onda/meshing.lua lua/onda/ode.lua lua/onda/pde.lua lua/onda/pml.lua lua/onda/scattering.lua \
	lua/onda/scene.lua lua/onda/shape.lua lua/onda/show.lua lua/onda/sizing.lua lua/onda/solver.lua \
	lua/onda/solving.lua lua/onda/source.lua lua/onda/staging.lua lua/onda/system.lua lua/onda/tensor.lua \
	lua/onda/types.lua

ondaclidir = $(ondaluadir)/cli
dist_ondacli_DATA = lua/onda/cli/command.lua lua/onda/cli/complete.lua lua/onda/cli/history.lua \
	lua/onda/cli/init.lua lua/onda/cli/inspect.lua lua/onda/cli/ranks.lua lua/onda/cli/repl.lua \
	lua/onda/cli/session.lua

ondadispersiondir = $(ondaluadir)/dispersion
dist_ondadispersion_DATA = lua/onda/dispersion/csv.lua lua/onda/dispersion/curve.lua \
	lua/onda/dispersion/init.lua lua/onda/dispersion/text.lua lua/onda/dispersion/yaml.lua

ondaplotdir = $(ondaluadir)/plot
dist_ondaplot_DATA = lua/onda/plot/annotation.lua lua/onda/plot/axis.lua lua/onda/plot/colorbar.lua \
	lua/onda/plot/colors.lua lua/onda/plot/curves.lua lua/onda/plot/diagnostics.lua lua/onda/plot/field.lua \
	lua/onda/plot/figure.lua lua/onda/plot/frame.lua lua/onda/plot/image.lua lua/onda/plot/init.lua \
	lua/onda/plot/label.lua lua/onda/plot/layout.lua lua/onda/plot/legend.lua lua/onda/plot/mesh.lua \
	lua/onda/plot/options.lua lua/onda/plot/page.lua lua/onda/plot/panel.lua lua/onda/plot/plane.lua \
	lua/onda/plot/scene.lua lua/onda/plot/style.lua lua/onda/plot/tex.lua lua/onda/plot/ticks.lua

EXTRA_DIST += lua/onda-dev-1.rockspec
