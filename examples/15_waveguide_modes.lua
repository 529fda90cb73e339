-- Lesson 15: the vector modes of a waveguide. Its cross-section lies in the plane, and it runs along z.
local oxide, silicon = onda.material { n = 1.444 }, onda.material { n = 3.476 }

local strip = onda.waveguide {
  wavelength = 1.55,
  background = oxide,
  objects = { { onda.shape.rectangle { size = { 0.5, 0.22 } }, silicon } },
}

-- The tolerance is on n_eff. The modes come by falling n_eff, and there are fewer if the guide binds fewer.
local modes = strip:modes { count = 2, tolerance = 1e-4 }
for _, mode in ipairs(modes) do
  print(("n_eff %.4f, group index %.3f, TE fraction %.2f"):format(mode.n_eff.re, mode.group_index, mode.te_fraction))
end

-- Modes of one guide are orthogonal. Those of two guides give the power that crosses a joint between them.
print(("overlap %.4f"):format(modes[1]:overlap(modes[2])))

-- Each component of e, h and poynting is a field, to read, plot, export or integrate.
local core = onda.shape.rectangle { size = { 0.5, 0.22 } }
print(("share of the power in the core: %.3f"):format(modes[1].poynting.z:integrate(core)))
modes[1].e.x:plot { xlabel = "$x$ (µm)", ylabel = "$y$ (µm)" }:save("waveguide_mode.png", { dpi = 150 })
