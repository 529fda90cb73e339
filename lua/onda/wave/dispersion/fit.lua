-- A passive Drude-Lorentz model of a measured permittivity.
local core = require "onda.core"
local drude = require "onda.wave.dispersion.drude"

local EVEN_SAMPLES, MOST_ROWS = 200, 1000

---@param law onda.Dispersion
---@param range [number, number] of wavelengths
---@param count integer spaced evenly in the logarithm
---@param most_rows number of the table to add
---@return number[] # wavenumbers, rising
local function wavenumbers(law, range, count, most_rows)
  local ks, rows, first, last = {}, law.kinks and law:kinks(range[1], range[2]) or {}, range[1], range[2]
  table.sort(rows)
  for i = 0, count do ks[i + 1] = 2 * math.pi / (first * (last / first) ^ (i / count)) end
  for i = 1, #rows, math.max(1, math.ceil(#rows / most_rows)) do
    if rows[i] ~= rows[i - 1] or #rows > most_rows then ks[#ks + 1] = 2 * math.pi / rows[i] end
  end
  table.sort(ks)
  return ks
end

---@param law onda.Dispersion
---@param k number
---@return onda.complex
local function permittivity(law, k)
  local index = law:index(2 * math.pi / k)
  return index * index
end

---@param law onda.Dispersion
---@param range [number, number] of wavelengths
---@param tolerance number
---@param most_poles integer
---@return onda.Drude model, number error, number wavelength # its largest relative error in ε, and where that is
return function(law, range, tolerance, most_poles)
  local ks, measured = wavenumbers(law, range, EVEN_SAMPLES, MOST_ROWS), {}
  for i, k in ipairs(ks) do measured[i] = permittivity(law, k) end
  -- The margin is for the error between the samples.
  local eps_inf, plasma, damping, poles = core.drude_fit(ks, measured, 0.98 * tolerance, most_poles)
  for i, pole in ipairs(poles) do poles[i] = { strength = pole[1], center = pole[2], width = pole[3] } end
  table.sort(poles, function(a, b) return a.center < b.center end)
  local model = drude.new { eps_inf = eps_inf, plasma = plasma, damping = damping, poles = poles }
  local largest, where = 0, ks[1]
  for _, k in ipairs(wavenumbers(law, range, 10 * EVEN_SAMPLES, math.huge)) do
    local eps = permittivity(law, k)
    local relative = (model:permittivity(k) - eps):abs() / eps:abs()
    if relative > largest then largest, where = relative, k end
  end
  return model, largest, 2 * math.pi / where
end
