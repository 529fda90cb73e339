-- A rod on glass beside the same rod in free space: the least processor time of nine solves each, taken in turn.
local air = onda.material {}
local slide = onda.stack { air, onda.material { n = 1.5 } }

for _, radius in ipairs { 0.35, 1, 3 } do
  for _, polarization in ipairs { "TM", "TE" } do
    local line = ("radius %4g wavelengths, %s"):format(radius, polarization)
    for _, tolerance in ipairs { 1e-6, 1e-9 } do
      local least = { [air] = math.huge, [slide] = math.huge }
      for run = 1, 18 do
        local background, started = run % 2 == 0 and air or slide, os.clock()
        local _ <close> = onda.scene {
          wavelength = 1,
          polarization = polarization,
          background = background,
          objects = { { onda.shape.circle { center = { 0, radius }, radius = radius }, onda.material { eps = 4 } } },
          source = onda.source.plane_wave { angle = -1 },
        }:solve { tolerance = tolerance }
        least[background] = math.min(least[background], os.clock() - started)
      end
      line = line .. ("; at %g, %5.1f ms on glass, ratio %.1f"):format(tolerance, 1e3 * least[slide],
        least[slide] / least[air])
    end
    print(line)
  end
end
