-- What can be told of a scene's spectrum before any solve: where it is not smooth, and where to probe its field.
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"

local Material, Scene = class.named "material", class.named "scene"

local landmarks = {}

local SCAN = 64 -- steps of a range, in which a dispersive medium's thresholds are looked for
local MOST_ORDERS = 1000
local PROBES, PROBES_INSIDE = 12, 8

---@param options table of a scene
---@return onda.StackState
local function layers_of(options)
  local background = options.background or Material:new { eps = 1, mu = 1 }
  if errors.class_name(background) == "stack" then return class.named("stack"):state(background) end
  return { materials = { background }, faces = {} }
end

---Adds the rows of a table, where a spectrum has no derivative.
---@param law onda.Dispersion
---@param range [number, number] of wavelengths
---@param strengths table<number, number> by wavelength
local function add_kinks(law, range, strengths)
  local rows, indices, most_loss = { range[1] }, {}, 1e-300
  local found = law:kinks(range[1] * (1 + 1e-9), range[2] * (1 - 1e-9))
  table.sort(found)
  for _, wavelength in ipairs(found) do rows[#rows + 1] = wavelength > rows[#rows] and wavelength or nil end
  rows[#rows + 1] = range[2]
  for i, wavelength in ipairs(rows) do
    indices[i] = law:index(wavelength)
    most_loss = math.max(most_loss, math.abs(indices[i].im))
  end
  for i = 2, #rows - 1 do
    local t = (rows[i] - rows[i - 1]) / (rows[i + 1] - rows[i - 1])
    local off = indices[i] - (1 - t) * indices[i - 1] - t * indices[i + 1]
    local strength = math.abs(off.re) / math.max(indices[i]:abs(), 1e-9) + math.abs(off.im) / most_loss
    if strength > 1e-12 then strengths[rows[i]] = math.max(strengths[rows[i]] or 0, strength) end
  end
end

---@param options table of a scene
---@param range [number, number] of wavelengths
---@return onda.Kink[]
local function kinks_of(options, range)
  local materials, strengths, kinks = { table.unpack(layers_of(options).materials) }, {}, {}
  for _, object in ipairs(options.objects) do materials[#materials + 1] = object.material end
  local seen = {}
  for _, material in ipairs(materials) do
    local law = Material:state(material).dispersion
    if law and law.kinks and not seen[law] then add_kinks(law, range, strengths) end
    seen[law or seen] = true
  end
  for wavelength, strength in next, strengths do
    kinks[#kinks + 1] = { k = 2 * math.pi / wavelength, strength = strength }
  end
  table.sort(kinks, function(a, b) return a.k < b.k end)
  for i = #kinks, 2, -1 do
    if kinks[i].k - kinks[i - 1].k < 1e-9 * kinks[i].k then table.remove(kinks, i) end
  end
  return kinks
end

---Adds each wavenumber at which a count changes.
---@param count fun(k: number): integer
---@param first number
---@param last number
---@param found number[]
local function add_steps(count, first, last, found)
  local function bisect(a, at_a, b, at_b)
    if at_a == at_b or #found > MOST_ORDERS then return end
    local middle = (a + b) / 2
    if middle <= a or middle >= b then
      found[#found + 1] = b
      return
    end
    local at_middle = count(middle)
    bisect(a, at_a, middle, at_middle)
    bisect(middle, at_middle, b, at_b)
  end
  local before, at_before = first, count(first)
  for i = 1, SCAN do
    local k = i < SCAN and first + (last - first) * i / SCAN or last
    local at_k = count(k)
    bisect(before, at_before, k, at_k)
    before, at_before = k, at_k
  end
end

---@param material onda.material
---@return fun(k: number): number # its real index; 0 if it is a conductor, or so lossy that it has no threshold
local function index_of(material)
  return function(k)
    local ok, index = pcall(material.index, material, 2 * math.pi / k)
    return ok and math.abs(index.im) < 1e-3 * index.re and index.re or 0
  end
end

---Adds the wavenumbers at which an order grazes a half-space: Rayleigh anomalies, and order 0's critical angle.
---@param options table of a scene
---@param first number
---@param last number
---@param found number[]
local function add_anomalies(options, first, last, found)
  local media, source = layers_of(options).materials, options.source
  local wave = source and class.named("source"):state(type(source) == "table" and source[1] or source)
  if not (wave and wave.kind == "plane_wave" and (options.period or #media > 1)) then return end
  local lit = index_of(media[math.sin(wave.angle) < 0 and 1 or #media])
  local spacing = options.period and 2 * math.pi / options.period
  for _, medium in ipairs { media[1], media[2] and media[#media] } do
    local index = index_of(medium)
    for side = -1, 1, 2 do
      add_steps(function(k)
        local room = k * (index(k) + side * lit(k) * math.cos(wave.angle))
        if index(k) == 0 or lit(k) == 0 then return math.mininteger end
        return spacing and math.floor(room / spacing) or room < 0 and -1 or 0
      end, first, last, found)
    end
  end
end

---Adds the wavenumbers at which a port gains a mode.
---@param scene onda.scene
---@param first number
---@param last number
---@param found number[]
local function add_cutoffs(scene, first, last, found)
  for port = 1, #(Scene:state(scene).options.ports or {}) do
    add_steps(function(k)
      local ok, modes = pcall(function() return scene:with({ k = k }):modes(port) end)
      return ok and #modes or 0
    end, first, last, found)
  end
end

---@param scene onda.scene
---@param first number the least wavenumber
---@param last number
---@return onda.Landmarks
function landmarks.of(scene, first, last)
  local options, found, branches = Scene:state(scene).options, {}, {}
  local kinks = kinks_of(options, { 2 * math.pi / last, 2 * math.pi / first })
  local margin = (last - first) / 4 -- a branch point just outside slows a fit too
  add_anomalies(options, math.max(first - margin, first / 2), last + margin, found)
  add_cutoffs(scene, math.max(first - margin, first / 2), last + margin, found)
  if #found > MOST_ORDERS then
    errors.raise("scene:spectrum: more than %d orders or modes begin in this range; are its units right?", MOST_ORDERS)
  end
  table.sort(found)
  for _, k in ipairs(found) do
    local place = math.abs(k - first) < 1e-9 * k and first or math.abs(k - last) < 1e-9 * k and last or k
    if place > (branches[#branches] or 0) * (1 + 1e-9) then branches[#branches + 1] = place end
  end
  return { first = first, last = last, branches = branches, kinks = kinks }
end

---@param box { x: number[], y: number[] }
---@param n integer
---@return [number, number] # the n-th of points that fill the box evenly, and avoid its lines of symmetry
local function point_in(box, n)
  local u, v = (0.31 + n * 0.7548776662466927) % 1, (0.17 + n * 0.5698402909980532) % 1
  return { box.x[1] + u * (box.x[2] - box.x[1]), box.y[1] + v * (box.y[2] - box.y[1]) }
end

---@param scene onda.SceneState at any wavelength
---@return { x: number[], y: number[], shape: onda.shape? }[] # the boxes of what can hold a resonance
---@return { x: number[], y: number[] } # the box of all objects and layers
local function resonators(scene)
  local x0, x1, y0, y1 = table.unpack(scene.domain)
  local boxes, all = {}, { x = { math.huge, -math.huge }, y = { math.huge, -math.huge } }
  local function include(box, is_penetrable)
    if not (box.x[1] < box.x[2] and box.y[1] < box.y[2]) then return end
    if is_penetrable then boxes[#boxes + 1] = box end
    all.x, all.y = { math.min(all.x[1], box.x[1]), math.max(all.x[2], box.x[2]) },
      { math.min(all.y[1], box.y[1]), math.max(all.y[2], box.y[2]) }
  end
  for _, object in ipairs(scene.options.objects) do
    local box = object.shape:bounds() or { x = { 0, 0 }, y = { 0, 0 } }
    if scene.options.ports then
      box.x = { math.max(box.x[1], x0), math.min(box.x[2], x1) }
      box.y = { math.max(box.y[1], y0), math.min(box.y[2], y1) }
    elseif box.x[2] - box.x[1] == math.huge then
      box.x = { x0, x1 }
    end
    box.shape = object.shape
    include(box, not Material:state(object.material).is_conductor)
  end
  local across = all.x[1] < all.x[2] and not scene.options.period and all.x or { x0, x1 }
  for i = 2, #scene.faces do include({ x = across, y = { scene.faces[i], scene.faces[i - 1] } }, true) end
  return boxes, all
end

---@param scene onda.SceneState at any wavelength
---@return [number, number][] # most inside the objects and layers, and the rest among them
function landmarks.probes(scene)
  local boxes, all = resonators(scene)
  local points, n = {}, 0
  for i = 1, all.x[1] < all.x[2] and PROBES or 0 do
    local box = i <= PROBES_INSIDE and boxes[math.floor((i - 0.5) / PROBES_INSIDE * #boxes) + 1] or all
    for _ = 1, 1000 do
      n = n + 1
      points[i] = point_in(box, n)
      local x, y = table.unpack(points[i])
      local is_fit = not box.shape or box.shape(x, y) < 0
      for _, object in ipairs(scene.options.objects) do
        if is_fit and Material:state(object.material).is_conductor then is_fit = object.shape(x, y) > 0 end
      end
      if is_fit then break end
    end
  end
  return points
end

return landmarks
