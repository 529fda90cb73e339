-- Lesson 4: the spectrum of a flat gold nanowire in water. Lengths are in nanometres.
-- To use measured data, give a refractiveindex.info file: onda 04_gold_spectrum.lua Johnson.yml
local material = onda.material

-- A Drude model suits gold in the red and infrared, and lacks the interband absorption below 600 nm. Its rates are
-- wavenumbers in vacuum.
local EV = 2 * math.pi / 1239.84
local gold = arg[1] and material.load(arg[1], { unit = "nm" })
  or material.drude { eps_inf = 9.5, plasma = 9.0 * EV, damping = 0.07 * EV }

-- The scene has no wavelength: the spectrum picks them, and the gold follows.
local scene = onda.scene {
  polarization = "TE", -- the electric field lies across the wire, and drives its plasmon
  background = material { n = 1.33 },
  objects = { { onda.shape.ellipse { radii = { 10, 60 } }, gold } },
  source = onda.source.plane_wave {},
}

local spectrum = scene:spectrum {
  wavelength = { 600, 800 },
  tolerance = 1e-3,
  measure = function(solution)
    local sections = solution:cross_sections()
    return { Scattering = sections.scattering, Absorption = sections.absorption }
  end,
}

for _, peak in ipairs(spectrum:peaks { of = "Scattering" }) do
  print(("scattering peaks at %.0f nm, with a cross section of %.0f nm"):format(peak.wavelength, peak.value))
end

spectrum:plot { xlabel = "Wavelength (nm)", ylabel = "Cross section (nm)", yrange = { 0, nil } }
  :axis { function(wavelength) return 1239.84 / wavelength end, label = "Energy (eV)" }
  :save "gold_spectrum.pdf"
