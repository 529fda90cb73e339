-- An emitter above a silver film on glass: its Purcell factor against its height, and the plasmons that it launches.
-- Lengths are nanometres. Writes purcell.png and purcell.pdf.
local material, source, pi = onda.material, onda.source, math.pi

local film = onda.stack { material { n = 1 }, { 40, material { eps = -18.3 - 0.5 * onda.j } }, material { n = 1.5 } }
local scene = onda.scene {
  wavelength = 633,
  background = film,
  domain = onda.shape.rectangle { x = { -1800, 1800 }, y = { -1300, 900 } },
}

-- In TE a dipole's electric moment is at right angles to its `angle`.
local EMITTERS = {
  { label = "Moment along $y$", polarization = "TE", make = source.dipole, angle = 0 },
  { label = "Moment along $x$", polarization = "TE", make = source.dipole, angle = pi / 2 },
  { label = "Moment along $z$", polarization = "TM", make = source.line },
}

local function solve(emitter, height)
  local light = emitter.make { position = { 0, height }, angle = emitter.angle }
  return scene:with { polarization = emitter.polarization, source = light }:solve { tolerance = 1e-8 }
end

local curves = { xlabel = "Height (nm)", ylabel = "Purcell factor", xscale = "log", yscale = "log" }
for e, emitter in ipairs(EMITTERS) do
  curves[e] = { x = {}, y = {}, label = emitter.label }
  for i, exponent in ipairs(onda.math.linspace(0, 3, 121)) do
    local solution <close> = solve(emitter, 10 ^ exponent)
    curves[e].x[i], curves[e].y[i] = 10 ^ exponent, solution:emission()
  end
  print(("%s: %.6f at 10 nm"):format(emitter.label:gsub("%$", ""), curves[e].y[41]))
end

-- The plasmon on the film's top leaks into the glass at one angle.
local field = solve(EMITTERS[1], 30).total:plot { xlabel = "$x$ (nm)", ylabel = "$y$ (nm)", range = { -0.25, 0.25 } }
local figure = onda.plot.grid { { onda.plot.lines(curves), field } }
for _, name in ipairs { "purcell.png", "purcell.pdf" } do figure:save(name, { width = "183mm" }) end
print "wrote purcell.png and purcell.pdf"
