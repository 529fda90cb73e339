-- Lattices in the plane, and the named points of their Brillouin zones.
local lattice = {}

---@alias onda.Vector [number, number]

local LIKENESS = 1e-3 -- of lengths and cosines, so that 0.866 passes for √3/2

local function dot(a, b) return a[1] * b[1] + a[2] * b[2] end

---@param s number
---@param a onda.Vector
---@param t number
---@param b onda.Vector
---@return onda.Vector
function lattice.combine(s, a, t, b) return { s * a[1] + t * b[1], s * a[2] + t * b[2] } end

---@param a onda.Vector
---@return number
function lattice.length(a) return math.sqrt(dot(a, a)) end

---@param a onda.Vector
---@param b onda.Vector
---@return number
function lattice.cross(a, b) return a[1] * b[2] - a[2] * b[1] end

---The same lattice by its shortest vectors, which give the squarest cell. Such vectors are left as they are.
---@param a onda.Vector
---@param b onda.Vector
---@return onda.Vector, onda.Vector
function lattice.reduce(a, b)
  while math.abs(dot(a, b)) > (0.5 + LIKENESS) * math.min(dot(a, a), dot(b, b)) do
    if dot(a, a) <= dot(b, b) then
      b = lattice.combine(-math.floor(dot(a, b) / dot(a, a) + 0.5), a, 1, b)
    else
      a = lattice.combine(1, a, -math.floor(dot(a, b) / dot(b, b) + 0.5), b)
    end
  end
  return a, b
end

---@param a onda.Vector
---@param b onda.Vector reduced
---@return "square"|"rectangular"|"hexagonal"|"oblique" kind, table<string, onda.Vector> points of its zone
function lattice.zone(a, b)
  local turn = 2 * math.pi / lattice.cross(a, b)
  local across_a, across_b = { turn * b[2], -turn * b[1] }, { -turn * a[2], turn * a[1] }
  local function at(s, t) return lattice.combine(s, across_a, t, across_b) end
  local cosine = dot(a, b) / (lattice.length(a) * lattice.length(b))
  local is_rhombic = math.abs(lattice.length(a) / lattice.length(b) - 1) < LIKENESS
  if is_rhombic and math.abs(math.abs(cosine) - 0.5) < LIKENESS then
    return "hexagonal", { G = at(0, 0), M = at(0, 1 / 2), K = at(1 / 3, cosine > 0 and 2 / 3 or 1 / 3) }
  end
  local kind = math.abs(cosine) > LIKENESS and "oblique" or is_rhombic and "square" or "rectangular"
  local corner = at(1 / 2, cosine < -LIKENESS and -1 / 2 or 1 / 2)
  return kind, { G = at(0, 0), X = at(1 / 2, 0), Y = at(0, 1 / 2), M = corner }
end

return lattice
