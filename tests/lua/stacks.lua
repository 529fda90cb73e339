-- Seeded random scenes on stacks.
local known = require "known"
local shape, material, source, j = onda.shape, onda.material, onda.source, onda.j
local between, log_between = known.between, known.log_between

local stacks = {}

local function pick(choices) return choices[math.random(#choices)] end
local function glass() return between(1, 12) end
local function absorber() return between(1.5, 12) - log_between(0.05, 5) * j end
local function metal() return -log_between(3, 80) - log_between(0.3, 4) * j end

---Up to three layers under a transparent cover, and the heights between which a source may lie.
local function random_media(unit)
  local media = { material { eps = pick { 1, 1, between(1, 2.5) } }, y = unit * between(-1, 1) }
  local clear, y = { { media.y, media.y + unit } }, media.y
  for i = 2, math.random(4) do
    local draw = pick { glass, glass, absorber, metal }
    local thickness = unit * log_between(0.01, draw == metal and 0.15 or 1.2)
    media[i], y = { thickness, material { eps = draw() } }, y - thickness
    if draw == glass then table.insert(clear, { y, y + thickness }) end
  end
  local draw = pick { glass, glass, absorber, metal, false }
  table.insert(media, draw and material { eps = draw() } or material.pec)
  return media, clear, y, draw == glass
end

---A disc or a bar on, over, in or across the layers, and its corners.
local function random_object(faces, unit, is_grounded)
  local half, x, corners = unit * log_between(0.03, 0.5), unit * between(-1, 1), {}
  local y = pick(faces) + half * pick { 1, between(1.05, 3), between(-0.9, 0.9), -between(1.05, 2) }
  if is_grounded then y = math.max(y, faces[#faces] - half / 2) end -- a conductor would hide it whole
  local is_disc, wide = math.random(2) == 1, half * log_between(0.4, 2.5)
  for _, face in ipairs(faces) do
    local reach = is_disc and math.sqrt(math.max(half ^ 2 - (face - y) ^ 2, 0)) or wide
    if math.abs(face - y) < 1.001 * half then table.insert(corners, { x - reach, face }) end
    if math.abs(face - y) < 1.001 * half then table.insert(corners, { x + reach, face }) end
  end
  if is_disc then return shape.circle { center = { x, y }, radius = half }, corners, { x, y }, half end
  for i = 0, 3 do table.insert(corners, { x + wide * (i % 2 * 2 - 1), y + half * (i // 2 * 2 - 1) }) end
  return shape.rectangle { center = { x, y }, size = { 2 * wide, 2 * half } }, corners, { x, y }, math.min(half, wide)
end

---The options of a scene, its domain's bounds, and its corners.
function stacks.random()
  local unit = pick { 1, 633, 1.55e-6 }
  local media, clear, lowest, is_open_below = random_media(unit)
  local stack = onda.stack(media)
  local body, singular, center, half = random_object(stack.interfaces, unit, media[#media] == material.pec)
  local draw = pick { glass, glass, absorber, false }
  local position
  if draw == glass and math.random(3) == 1 then
    position = { center[1] + half * between(-0.6, 0.6), center[2] + half * between(-0.6, 0.6) }
  elseif math.random(3) == 1 then
    repeat
      position = { unit * between(-2, 2), between(table.unpack(pick(clear))) }
    until body(table.unpack(position)) > 0
  end
  local angle = between(0.02, math.pi - 0.02) * (is_open_below and pick { 1, -1 } or -1)
  local light = position
    and pick { source.line { position = position }, source.dipole { position = position, angle = angle } }
    or math.random(4) == 1 and source.beam { focus = center, angle = angle, waist = unit * log_between(0.3, 4) }
    or source.plane_wave { angle = angle }
  local box = { -3 * unit, 3 * unit, lowest - 2 * unit, media.y + 2.5 * unit }
  return {
    wavelength = unit,
    polarization = pick { "TM", "TE" },
    background = stack,
    objects = { { body, draw and material { eps = draw() } or material.pec } },
    source = light,
    domain = shape.rectangle { x = { box[1], box[2] }, y = { box[3], box[4] } },
  }, box, singular
end

return stacks
