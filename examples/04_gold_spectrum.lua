-- Lesson 4: a sweep, for the spectrum of a flat gold nanowire in water. Lengths are in nanometres.
-- To use measured data, give a refractiveindex.info file: onda 04_gold_spectrum.lua Johnson.yml
local material = onda.material

-- A Drude model. It suits gold in the red and infrared, and lacks the interband absorption below 600 nm.
local function drude_gold(wavelength)
  local energy, plasma, damping = 1239.84 / wavelength, 9.0, 0.07 -- eV
  return material { eps = 9.5 - plasma ^ 2 / (energy * (energy - onda.j * damping)) }
end

-- A loaded material takes each scene's wavelength by itself.
local measured = arg[1] and material.load(arg[1], { unit = "nm" })

local wire = onda.shape.ellipse { radii = { 10, 60 } }
local wavelengths = onda.math.linspace(600, 800, 41)
local scattering, absorption, peak = {}, {}, 1

for i, wavelength in ipairs(wavelengths) do
  local scene = onda.scene {
    wavelength = wavelength,
    polarization = "TE", -- the electric field lies across the wire, and drives its plasmon
    background = material { n = 1.33 },
    objects = { { wire, measured or drude_gold(wavelength) } },
    source = onda.source.plane_wave {},
  }
  -- Memory is freed in any case; <close> frees it at the end of each turn.
  local solution <close> = scene:solve { tolerance = 1e-4 }
  local sections = solution:cross_sections()
  scattering[i], absorption[i] = sections.scattering, sections.absorption
  if scattering[i] > scattering[peak] then peak = i end
end

print(("scattering peaks at %.0f nm, with a cross section of %.0f nm"):format(wavelengths[peak], scattering[peak]))

onda.plot.lines {
  { x = wavelengths, y = scattering, label = "Scattering" },
  { x = wavelengths, y = absorption, label = "Absorption" },
  xlabel = "Wavelength (nm)",
  ylabel = "Cross section (nm)",
}:save "gold_spectrum.pdf"
