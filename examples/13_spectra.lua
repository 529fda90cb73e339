-- Lesson 13: a spectrum with narrow peaks, and a sweep that resumes. Lengths are in micrometres.
local function disc(radius)
  return onda.scene {
    objects = { { onda.shape.circle { radius = radius }, onda.material { eps = 6 } } },
    source = onda.source.plane_wave {},
  }
end

local function extinction(solution) return solution:cross_sections().extinction end

-- Onda picks the wavelengths. Evenly spaced ones would need thousands to see the narrowest of these peaks.
local spectrum = disc(1):spectrum { wavelength = { 1.4, 1.6 }, measure = extinction }
print(("%d solves"):format(spectrum.solves))

-- It is a function, which solves nothing more.
print(("extinction at 1.5: %.4f"):format(spectrum(1.5)))

local sharpest
for _, peak in ipairs(spectrum:peaks()) do
  if not sharpest or peak.q > sharpest.q then sharpest = peak end
end
print(("sharpest peak: at %.5f, with Q = %.0f"):format(sharpest.wavelength, sharpest.q))

spectrum:save "spectrum.csv"
spectrum:plot { solves = true, xlabel = "Wavelength (µm)", ylabel = "Extinction (µm)" }:save "spectrum.png"

-- For any other parameter there is onda.sweep, which uses every core. Each result goes to the file as it comes, so if
-- you stop this lesson and run it again, it does only what is missing. Remove the file to start afresh.
local radii = onda.math.linspace(0.2, 0.4, 5)
local widths = onda.sweep {
  values = radii,
  file = "radii.csv",
  run = function(radius) return disc(radius):with({ wavelength = 1.5 }):solve():cross_sections() end,
}
print(("radius %.1f: extinction %.4f"):format(radii[#radii], widths[#radii].extinction))
