-- Lesson 12: resonances, bands and eigenvalues. None of them needs a source.
local shape, material = onda.shape, onda.material

-- Every resonance in a range, with no false ones. Those of a disc come in pairs, as cos and sin of the angle.
local disc = onda.scene { objects = { { shape.circle { radius = 1 }, material { n = 3 } } } }
local resonances = disc:resonances { wavelength = { 2.4, 3.2 }, min_q = 50 }
for _, resonance in ipairs(resonances) do
  print(("wavelength %.6f, Q %.2f"):format(resonance.wavelength, resonance.q))
end

-- A crystal repeats its objects on a lattice. Its bands are values of k, by default round its zone.
local crystal = onda.crystal {
  lattice = { { 1, 0 }, { 0, 1 } },
  objects = { { shape.circle { radius = 0.2 }, material { eps = 8.9 } } },
}
local bands = crystal:bands { count = 3 }
local gap = bands:gaps()[1]
print(("no wave travels in it from k = %.6f to %.6f"):format(gap.low, gap.high))

-- A general problem has eigenvalues. The mesh is graded toward the corner, as it is for a solve.
local drum = onda.pde {
  domain = shape.rectangle { size = { 2, 2 } } - shape.rectangle { x = { 0, 1 }, y = { -1, 0 } },
  boundary = { { dirichlet = 0 } },
}
local lowest = drum:eigenvalues { count = 1, tolerance = 1e-9 }[1]
print(("the L-shaped drum's lowest eigenvalue is %.8f"):format(lowest.value.re))

onda.plot.grid { { resonances[1]:plot(), bands:plot(), lowest:plot() } }:save("resonances.png", { width = "183mm" })
