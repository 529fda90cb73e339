-- Seeded random piles of 2 to 8 shapes in a square, and the checks of their meshes.
-- Shapes are made as Lua source, so that a pile which fails can be printed and pasted.
local piles = {}

---@class Part
---@field source string an expression for the shape
---@field area? number exact, if it is known

local pi, random = math.pi, math.random
local BOX = onda.shape.rectangle { size = { 4, 4 } }

---The area to which a mesh must agree, and the field to which the patch test must, at degree 12.
piles.AREA_TOLERANCE, piles.PATCH_TOLERANCE = 1e-10, 1e-6

---@param is_round boolean whether to round to 0.1, which makes exact coincidences
---@param low number
---@param high number
---@return number
local function between(is_round, low, high)
  local steps = is_round and 10 or 1e12
  return math.floor((low + (high - low) * random()) * steps + 0.5) / steps
end

---Each takes two half-widths and a fraction, and returns the source of a centred shape, and its area.
---@type (fun(a: number, b: number, fraction: number): string, number)[]
local PRIMITIVES = {
  function(a) return ("shape.circle { radius = %s }"):format(a), pi * a * a end,
  function(a, b) return ("shape.ellipse { radii = { %s, %s } }"):format(a, b), pi * a * b end,
  function(a, b) return ("shape.rectangle { size = { %s, %s } }"):format(2 * a, 2 * b), 4 * a * b end,
  function(a, b, fraction)
    local r = math.min(fraction / 2, a, b)
    local source = ("shape.rectangle { size = { %s, %s }, rounding = %s }"):format(2 * a, 2 * b, r)
    return source, 4 * a * b - (4 - pi) * r * r
  end,
  function(a, b, fraction)
    return ("shape.polygon { { %s, 0 }, { %s, 0 }, { %s, %s } }"):format(-a, a, fraction / 2, b), a * b
  end,
  function(a, _, fraction)
    local depth = fraction / 4
    return ("flower(%s, %s, %d)"):format(a, depth, random(2, 5)), pi * a * a * (1 + depth * depth / 2)
  end,
}

---@param is_round boolean
---@return Part
local function primitive(is_round)
  local a, b = between(is_round, 0.15, 0.85), between(is_round, 0.15, 0.85)
  local source, area = PRIMITIVES[random(#PRIMITIVES)](a, b, between(is_round, 0, 0.8))
  local angle = is_round and random(0, 3) .. " * math.pi / 2" or between(false, 0, 2 * pi)
  local x, y = between(is_round, -0.7, 0.7), between(is_round, -0.7, 0.7)
  return { source = ("%s:rotate(%s):translate(%s, %s)"):format(source, angle, x, y), area = area }
end

---Mostly a primitive; sometimes a Boolean, a blend, an offset or a half plane.
---@param is_round boolean
---@return Part
local function part(is_round)
  local kind, first = random(24), primitive(is_round)
  local length = between(is_round, 0.05, 0.25)
  if kind <= 3 then
    return { source = ("%s %s %s"):format(first.source, ("|&-"):sub(kind, kind), primitive(is_round).source) }
  elseif kind == 4 then
    return { source = ("shape.blend(%s, %s, %s)"):format(first.source, primitive(is_round).source, length) }
  elseif kind == 5 then
    return { source = ("%s:offset(%s)"):format(first.source, random(2) == 1 and length or -length) }
  elseif kind == 6 then
    local x, y = between(is_round, -1, 1), between(is_round, -1, 1)
    return { source = ("shape.half_plane { point = { %s, 0 }, normal = { 1, %s } }"):format(x, y) }
  end
  return first
end

---Odd seeds have their numbers rounded to 0.1.
---@param seed integer
---@return Part[]
function piles.draw(seed)
  math.randomseed(seed)
  local pile = {}
  for i = 1, random(2, 8) do pile[i] = part(seed % 2 == 1) end
  return pile
end

---The curve r = radius (1 + depth cos(petals angle)).
---@param radius number
---@param depth number
---@param petals integer
---@return onda.shape
local function flower(radius, depth, petals)
  return onda.shape.curve(function(t)
    local angle = 2 * pi * t
    local r = radius * (1 + depth * math.cos(petals * angle))
    return r * math.cos(angle), r * math.sin(angle)
  end)
end

---@param pile Part[]
---@return onda.shape[]
function piles.shapes(pile)
  local shapes, names = {}, { shape = onda.shape, flower = flower, math = math }
  for i, each in ipairs(pile) do shapes[i] = assert(load("return " .. each.source, "=pile", "t", names))() end
  return shapes
end

---Meshes the pile. Areas are compared with Green's theorem on the Booleans of its shapes, and the top
---shape's also with its formula.
---@param pile Part[]
---@return number error the largest in an area
---@return onda.mesh
function piles.area_error(pile)
  local shapes = piles.shapes(pile)
  local mesh = onda.mesh { domain = BOX, regions = shapes }
  local worst, uncovered = pile[#pile].area and math.abs(mesh:area(#pile) - pile[#pile].area) or 0, BOX
  for i = #shapes, 0, -1 do
    local difference = math.abs(mesh:area(i) - (i > 0 and uncovered & shapes[i] or uncovered):area())
    if difference > worst or difference ~= difference then worst = difference end
    uncovered = i > 0 and uncovered - shapes[i]
  end
  return worst, mesh
end

---@param x number
---@param y number
---@return number
local function harmonic(x, y)
  return math.exp(x / 2) * math.cos(y / 2)
end

---Interfaces between equal materials must leave a harmonic function alone.
---@param pile Part[]
---@return number error the largest at 200 points, relative to the function's largest value
function piles.patch_error(pile)
  local regions = {}
  for i, region in ipairs(piles.shapes(pile)) do regions[i] = { region, alpha = 1 } end
  local problem = onda.pde { domain = BOX, regions = regions, boundary = { { dirichlet = harmonic } } }
  local field, worst = problem:solve({ degree = 12 }).field, 0
  for _ = 1, 200 do
    local x, y = between(false, -2, 2), between(false, -2, 2)
    local difference = (field(x, y) - harmonic(x, y)):abs() / harmonic(2, 0)
    if difference > worst or difference ~= difference then worst = difference end
  end
  return worst
end

return piles
