-- The resonances of concentric layers, from Bessel functions: the zeros of one function for each order m, counted
-- by the argument principle and polished by the secant method.
local besselj, hankel2, sqrt, complex = onda.math.besselj, onda.math.hankel2, onda.math.sqrt, onda.complex

local Material = require("onda.schema.class").named "material"

local round = {}

---@class round.Cavity
---@field [integer] { [1]: number, [2]: number|onda.complex|onda.material } radius and ε, from the inside out
---@field outside? number its ε
---@field polarization "TM"|"TE"

local function eps_at(medium, k) return Material:is(medium) and Material.at(medium, k) or medium end

---Z_m(n k r), and α times its slope in r, over k.
local function wave(f, m, k, r, eps, is_te)
  local n = sqrt(complex(1) * eps)
  local x = n * k * r
  local value = f(m, x)
  return value, (m / x * value - f(m + 1, x)) * (is_te and 1 / n or n), n
end

---Zero at a resonance, and analytic in k.
local function mismatch(cavity, m, k)
  local is_te = cavity.polarization == "TE"
  local u, flux, n = wave(besselj, m, k, cavity[1][1], eps_at(cavity[1][2], k), is_te)
  u, flux = u / n ^ m, flux / n ^ m
  for i = 2, #cavity do
    local eps = eps_at(cavity[i][2], k)
    local j0, dj0 = wave(besselj, m, k, cavity[i - 1][1], eps, is_te)
    local h0, dh0 = wave(hankel2, m, k, cavity[i - 1][1], eps, is_te)
    local j1, dj1 = wave(besselj, m, k, cavity[i][1], eps, is_te)
    local h1, dh1 = wave(hankel2, m, k, cavity[i][1], eps, is_te)
    local wronskian = j0 * dh0 - dj0 * h0
    local a, b = (u * dh0 - flux * h0) / wronskian, (flux * j0 - u * dj0) / wronskian
    u, flux = a * j1 + b * h1, a * dj1 + b * dh1
  end
  local h, dh = wave(hankel2, m, k, cavity[#cavity][1], cavity.outside or 1, is_te)
  return u * dh - flux * h
end

---The change of f's argument along a segment.
local function turn(f, a, b, fa, fb, depth)
  local angle = (fb / fa):arg()
  if depth >= 3 and math.abs(angle) < 0.6 or depth > 40 then return angle end
  local middle = (a + b) / 2
  local value = f(middle)
  return turn(f, a, middle, fa, value, depth + 1) + turn(f, middle, b, value, fb, depth + 1)
end

local function find_zeros(f, x0, x1, y0, y1, zeros)
  local corners, angle = { complex(x0, y0), complex(x1, y0), complex(x1, y1), complex(x0, y1) }, 0
  for i, a in ipairs(corners) do angle = angle + turn(f, a, corners[i % 4 + 1], f(a), f(corners[i % 4 + 1]), 0) end
  if angle < math.pi then return end
  if math.max(x1 - x0, y1 - y0) > 1e-3 * x1 then
    local x, y = x0 + 0.47 * (x1 - x0), y0 + 0.47 * (y1 - y0)
    local is_wide = x1 - x0 > y1 - y0
    find_zeros(f, x0, is_wide and x or x1, y0, is_wide and y1 or y, zeros)
    return find_zeros(f, is_wide and x or x0, x1, is_wide and y0 or y, y1, zeros)
  end
  local before, k = corners[1], corners[3]
  for _ = 1, 20 do
    before, k = k, k - f(k) * (k - before) / (f(k) - f(before))
    if (k - before):abs() < 1e-13 * x1 then break end
  end
  zeros[#zeros + 1] = k
end

---@param cavity round.Cavity
---@param range [number, number] of Re k
---@param min_q number
---@param most_order integer
---@return onda.complex[] # by rising Re k; those with m > 0 come twice
function round.resonances(cavity, range, min_q, most_order)
  local list = {}
  for m = 0, most_order do
    local zeros = {}
    find_zeros(function(k) return mismatch(cavity, m, k) end, range[1], range[2], -0.01 * range[1],
      math.max(range[2] / (2 * min_q), 0.005 * range[1]), zeros)
    for _, k in ipairs(zeros) do
      for _ = 1, 2 * min_q * k.im > k.re and 0 or m > 0 and 2 or 1 do list[#list + 1] = k end
    end
  end
  table.sort(list, function(a, b) return a.re < b.re end)
  return list
end

---@param cavity round.Cavity
---@param center? [number, number]
---@return onda.scene
function round.scene(cavity, center)
  local objects = {}
  for i = #cavity, 1, -1 do
    local radius, medium = table.unpack(cavity[i])
    table.insert(objects, {
      onda.shape.circle { center = center, radius = radius },
      Material:is(medium) and medium or onda.material { eps = medium },
    })
  end
  local background = onda.material { eps = cavity.outside or 1 }
  return onda.scene { polarization = cavity.polarization, background = background, objects = objects }
end

return round
