-- onda.crystal: a medium that repeats in two directions.
local api = require "onda.schema.api"
local bands = require "onda.study.bands"
local class = require "onda.schema.class"
local eigenmodes = require "onda.study.eigenmodes"
local errors = require "onda.schema.errors"
local labels = require "onda.wave.labels"
local objects = require "onda.wave.objects"
local lattice = require "onda.geometry.lattice"
local solving = require "onda.study.solving"

local Material = class.named "material"

---@class onda.CrystalState
---@field vectors onda.Vector[] the shortest two
---@field constant number the length of the first that was given
---@field kind string of its lattice
---@field zone table<string, onda.Vector>
---@field handles userdata[] of the shapes
---@field k number 1, at which the engine takes the materials
---@field is_te boolean
---@field materials table[] for the engine: the background's, then the objects'

local Crystal = class.define {
  name = "crystal",
  doc = "A medium that repeats in two directions.",
  ---@param state onda.CrystalState
  summary = function(state)
    return ("%s crystal of %d object%s, on %s lattice"):format(state.is_te and "TE" or "TM", #state.handles,
      #state.handles == 1 and "" or "s", errors.a(state.kind))
  end,
}

local PATHS = {
  square = { "G", "X", "M", "G" },
  hexagonal = { "G", "M", "K", "G" },
  rectangular = { "G", "X", "M", "Y", "G" },
  oblique = { "G", "X", "M", "Y", "G" },
}

---@param state onda.CrystalState
---@param path (string|onda.Vector)[]
---@return onda.Vector[] corners, string[] names
local function corners_of(state, path)
  local corners, names = {}, {}
  for i, corner in ipairs(path) do
    local name = corner == "Γ" and "G" or corner
    corners[i] = type(name) == "table" and name or state.zone[name]
    if not corners[i] then
      errors.raise("crystal:bands: the zone of %s lattice has no point '%s', but %s; any other is { kx, ky }",
        errors.a(state.kind), name, errors.join(api.sorted_keys(state.zone), "and"))
    end
    names[i] = name == "G" and "Γ" or type(name) == "table" and ("(%.3g, %.3g)"):format(name[1], name[2]) or name
  end
  return corners, names
end

---Every corner is a point, and the others are about evenly spaced.
---@param state onda.CrystalState
---@param path (string|onda.Vector)[]
---@param steps integer
---@return onda.BandPath
local function along(state, path, steps)
  local corners, names = corners_of(state, path)
  local lengths, total = {}, 0
  for i = 2, #corners do
    lengths[i] = lattice.length(lattice.combine(1, corners[i], -1, corners[i - 1]))
    if lengths[i] == 0 then errors.raise("crystal:bands: 'path[%d]' is the same point as the one before it", i) end
    total = total + lengths[i]
  end
  local points, places, ticks = { corners[1] }, { 0 }, { { 0, names[1] } }
  local is_stationary = { type(path[1]) == "string" }
  for i = 2, #corners do
    local count, start = math.max(1, math.floor(steps * lengths[i] / total + 0.5)), places[#places]
    for step = 1, count do
      points[#points + 1] = lattice.combine(1 - step / count, corners[i - 1], step / count, corners[i])
      places[#points] = start + lengths[i] * step / count
    end
    ticks[i], is_stationary[#points] = { places[#points], names[i] }, type(path[i]) == "string"
  end
  return { points = points, places = places, ticks = ticks, is_stationary = is_stationary }
end

Crystal:method {
  name = "bands",
  doc = "Its lowest bands, at given Bloch vectors K or along a path. Fields obey u(x + R) = exp(−jK·R) u(x).",
  options = {
    { "points", api.list(api.point, 1), doc = "The Cartesian Bloch vectors." },
    {
      "path", api.list(api.any_of(api.string, api.point), 2),
      doc = 'Instead, the corners of a path: Bloch vectors, or "G", "M" and "K" for a hexagonal lattice, and "G", \z
        "X", "Y" and "M" for any other. By default it goes round the irreducible zone of the lattice.',
    },
    { "steps", api.integer(1, 10000), doc = "About how many steps a path has in all; 48 by default." },
    { "count", api.integer(1, 1000), default = 8, doc = "How many bands." },
    eigenmodes.tolerance "each k",
  },
  returns = "bands",
  example = bands.EXAMPLE .. 'print(crystal:bands { path = { "G", "X", "M", "G" }, steps = 6, count = 2 })',
  run = function(self, options)
    local state = Crystal:state(self)
    if options.points and (options.path or options.steps) then
      errors.raise("crystal:bands: give 'points' or '%s', not both", options.path and "path" or "steps")
    end
    local path = options.points and { points = options.points }
      or along(state, options.path or PATHS[state.kind], options.steps or 48)
    return bands.new(state, path, options.count, options.tolerance)
  end,
}

local object = api.record {
  { "shape", api.instance "shape", position = 1, required = true },
  { "material", api.instance "material", position = 2, required = true },
}

return api.define {
  name = "crystal",
  doc = "Objects that repeat on a lattice. They may cross the cell's sides, and overlap their copies.",
  options = {
    { "lattice", api.list(api.point, 2), required = true, doc = "The two lattice vectors, `{ a1, a2 }`." },
    { "objects", api.list(object), default = {}, doc = "Each is `{ shape, material }`. Later ones lie on top." },
    { "background", api.instance "material", doc = "Vacuum by default." },
    { "polarization", api.enum { "TM", "Ez", "TE", "Hz" }, default = "TM", doc = "As for a scene." },
  },
  returns = "crystal",
  example = bands.EXAMPLE .. "print(crystal)",
  run = function(options)
    local a, b, extra = table.unpack(options.lattice)
    if extra then errors.raise("crystal: 'lattice' must have two vectors, got %d", #options.lattice) end
    if math.abs(lattice.cross(a, b)) <= 1e-9 * lattice.length(a) * lattice.length(b) then
      errors.raise "crystal: the 'lattice' vectors must not be zero or parallel"
    end
    local state = { vectors = { lattice.reduce(a, b) }, constant = lattice.length(a), k = 1, materials = {} }
    state.kind, state.zone = lattice.zone(table.unpack(state.vectors))
    state.is_te = options.polarization == "TE" or options.polarization == "Hz"
    objects.prepare(options, "crystal")
    objects.refuse_surfaces(options, "a crystal", true)
    for label, material in ipairs(labels.materials(options)) do
      if Material:state(material).dispersion then
        errors.raise("crystal: %s depends on k, but bands need materials that do not; take its value at one \z
          wavelength, as in onda.material { n = material:index(1.55).re }",
          label == 1 and "the 'background'" or ("the material of 'objects[%d]'"):format(label - 1))
      end
      state.materials[label] = labels.material_at(material, 1)
    end
    local shapes = {}
    for i, own in ipairs(options.objects) do shapes[i] = own.shape end
    state.handles = solving.handles(shapes)
    return Crystal:new(state)
  end,
}
