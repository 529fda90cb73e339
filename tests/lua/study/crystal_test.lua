-- onda.crystal, against the empty lattice, Kronig and Penney's layers, and multipole expansions.
local test = require "harness"
local shape, material, j, pi = onda.shape, onda.material, onda.j, math.pi

local SQUARE, HEXAGONAL = { { 1, 0 }, { 0, 1 } }, { { 1, 0 }, { 0.5, 0.75 ^ 0.5 } }

test.case("an empty lattice has |K + G| / n, as often as its multiplicity, from any basis", function()
  local crystal = onda.crystal { lattice = { { 1, 0 }, { 7.5, 0.75 ^ 0.5 } }, background = material { n = 2 } }
  test.contains(tostring(crystal), "hexagonal")
  local bands = crystal:bands { points = { { 0, 0 }, { 1e-2, 0 } }, count = 8, tolerance = 1e-8 }
  test.equal(bands[1][1], 0)
  for n = 2, 7 do test.close(bands[1][n], 2 * pi / 3 ^ 0.5, 1e-8) end
  test.close(bands[1][8], 2 * pi, 1e-8)
  test.close(bands[2][1], 5e-3, 1e-8)
  test.equal(#bands, 2)
  test.equal(bands[3], nil)
end)

test.case("layers that cross the cell obey Kronig and Penney's equation, in both polarizations", function()
  local layer = { shape.rectangle { x = { 0.3, 0.6 }, y = { -2, 2 } }, material { n = 3 } }
  for polarization, ratio in pairs { TM = 3, TE = 1 / 3 } do
    local bands = onda.crystal { lattice = { { 1, 0 }, { 0, 0.1 } }, objects = { layer }, polarization = polarization }
      :bands { points = { { 1.1, 0 } }, count = 3, tolerance = 1e-9 }
    for _, k in ipairs(bands[1]) do
      local a, b = 0.9 * k, 0.7 * k
      test.near(math.cos(a) * math.cos(b) - (ratio + 1 / ratio) / 2 * math.sin(a) * math.sin(b), math.cos(1.1), 2e-8)
    end
  end
end)

local function holes(center)
  return onda.crystal {
    lattice = HEXAGONAL,
    polarization = "TE",
    background = material { eps = 12 },
    objects = { { shape.circle { center = center, radius = 0.3 }, material { eps = 1 } } },
  }
end

-- By multipoles with Ewald sums: the top of band 1 is at K, and the bottom of band 2 at M.
test.case("the named path of a hexagonal lattice has the gap, wherever the hole lies", function()
  local bands = holes { 3.4, -0.45 }:bands { steps = 6, count = 3, tolerance = 1e-8 }
  local gaps = bands:gaps()
  test.equal(#gaps, 1)
  test.close(gaps[1].low, 1.3007320929690138, math.min(1e-8, 5 * bands.error_estimate))
  test.close(gaps[1].high, 1.7237458842805395, math.min(1e-8, 5 * bands.error_estimate))
  local path = test.temporary ".svg"
  bands:plot { beside = bands }:save(path)
  test.at_least(#test.read(path), 5000)
end)

test.case("a gap's edge between two points is found, and bands that cross there leave none", function()
  local crystal = holes { 0, 0 }
  local m, k = { 0, 2 * pi / 3 ^ 0.5 }, { 2 * pi / 3, 2 * pi / 3 ^ 0.5 }
  local gaps = crystal:bands { path = { { -0.5, m[2] }, { 0.8, m[2] } }, steps = 3, count = 2 }:gaps()
  test.close(gaps[1].high, 1.7237458842805395, 2e-6)
  local through_k = { { k[1] - 0.05, k[2] }, { k[1] + 0.08, k[2] } }
  gaps = crystal:bands { path = through_k, steps = 3, count = 3, tolerance = 1e-4 }:gaps()
  test.equal(#gaps, 1)
  test.equal(gaps[1].band, 1)
end)

test.case("a field has the Bloch phase in any cell, and is smooth across the cell's sides", function()
  local bloch = { 0.9, -1.3 }
  local u = onda.crystal { lattice = SQUARE }:bands { points = { bloch }, count = 1, tolerance = 1e-10 }:field(1, 1)
  for _, at in ipairs { { 0.4, 0.1 }, { 0.6, 0.1 }, { -7.3, 11.9 } } do
    test.close(u(at[1], at[2]), u(0, 0) * onda.math.exp(-j * (bloch[1] * at[1] + bloch[2] * at[2])), 1e-5)
  end
  test.close(u(0, 0):abs(), 1, 1e-5)
end)

test.case("holes in a conductor have the flat bands of a drum", function()
  local drum = { shape.circle { radius = 0.4 }, material { eps = 1 } }
  local options = { lattice = SQUARE, background = material.pec, objects = { drum } }
  test.close(onda.crystal(options):bands { points = { { 1, 2 } }, count = 1 }[1][1], 2.404825557695773 / 0.4, 1e-6)
  options.polarization = "TE"
  local bands = onda.crystal(options):bands { points = { { 1, 2 } }, count = 2 }
  test.equal(bands[1][1], 0)
  test.close(bands[1][2], 1.841183781340659 / 0.4, 1e-6)
end)

test.case("bad crystals are explained", function()
  local rod = shape.circle { radius = 0.2 }
  test.raises("zero or parallel", onda.crystal, { lattice = { { 1, 1 }, { 2, 2 } } })
  test.raises("'objects[1]' depends on k", onda.crystal,
    { lattice = SQUARE, objects = { { rod, material.drude { plasma = 3 } } } })
  local lossy = onda.crystal { lattice = SQUARE, objects = { { rod, material { eps = 9 - j } } } }
  test.raises("lossless", lossy.bands, lossy)
  test.raises("no point 'K'", lossy.bands, lossy, { path = { "G", "K" } })
end)
