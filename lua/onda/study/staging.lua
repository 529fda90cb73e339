-- A scene's geometry and materials, checked and laid out for the mesher and the engine.
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local meshing = require "onda.geometry.meshing"
local shape = require "onda.geometry.shape"
local sizing = require "onda.study.sizing"
local solving = require "onda.study.solving"
local tensor = require "onda.schema.tensor"

local Material, Shape, Source = class.named "material", class.named "shape", class.named "source"

local staging = {}

---@class onda.Stage
---@field k number in vacuum
---@field background_k number
---@field is_te boolean
---@field shapes onda.shape[] of the objects
---@field materials table[] for the engine: the background's, then the objects'
---@field extent number[] { x0, x1, y0, y1 } of the objects
---@field window number[] likewise of the physical domain
---@field thickness? number of the user's PML
---@field sigma? number
---@field sources? onda.SourceState[]

---@param box number[]
---@param margin number
---@return number[]
local function grown(box, margin)
  return { box[1] - margin, box[2] + margin, box[3] - margin, box[4] + margin }
end

---@param a? number[]
---@param b number[]
---@return number[]
local function joined(a, b)
  return a and { math.min(a[1], b[1]), math.max(a[2], b[2]), math.min(a[3], b[3]), math.max(a[4], b[4]) } or b
end

---@param box number[]
---@return { x: number[], y: number[] }
local function as_ranges(box)
  return { x = { box[1], box[2] }, y = { box[3], box[4] } }
end

---@param material onda.material
---@param wavelength number
---@return table
local function material_at(material, wavelength)
  local state = Material:state(material)
  local eps, mu = state.eps or 1, state.mu or 1
  if state.dispersion then
    local index = state.dispersion:index(wavelength)
    if index.im > 0 and not state.gain then
      errors.raise("scene: %s has k < 0 at this wavelength, which is gain; load it with gain = true to allow that",
        state.dispersion.path)
    end
    eps = index * index
  end
  return {
    eps = tensor.for_engine(tensor.space, eps),
    mu = tensor.for_engine(tensor.space, mu),
    given = { eps, mu },
    gain = state.gain,
    is_conductor = state.is_conductor,
  }
end

---@param background table from material_at
---@return number
local function background_index(background)
  local eps, mu = tensor.scalar(background.given[1]), tensor.scalar(background.given[2])
  if background.is_conductor or not (eps and mu) then
    errors.raise "scene: the 'background' must be a homogeneous, isotropic dielectric"
  end
  if eps.im ~= 0 or mu.im ~= 0 or eps.re <= 0 or mu.re <= 0 then
    errors.raise("scene: the 'background' must be lossless, with positive eps and mu, but has eps = %s and mu = %s",
      eps, mu)
  end
  return math.sqrt(eps.re * mu.re)
end

---@param shapes onda.shape[]
---@return number[]? # nil if they are all empty
local function extent_of(shapes)
  local extent
  for i, object in ipairs(shapes) do
    local box = { core.shape_bounds(Shape:state(object).handle) }
    if box[1] <= box[2] then
      if box[2] - box[1] + box[4] - box[3] == math.huge then
        errors.raise("scene: 'objects[%d]' is unbounded, but objects must lie inside the domain; intersect it \z
          with a rectangle", i)
      end
      extent = joined(extent, box)
    end
  end
  return extent
end

---The objects and line sources, with a margin of half their size and up to a wavelength more.
---@param extent? number[]
---@param sources onda.SourceState[]
---@param wavelength number
---@return number[]
local function default_window(extent, sources, wavelength)
  local box = extent
  for _, source in ipairs(sources) do
    local at = source.position
    local point = at and { at[1], at[1], at[2], at[2] }
    local reach = extent and grown(extent, 10 * math.max(extent[2] - extent[1], extent[4] - extent[3]))
    local is_near = at
      and (not reach or at[1] > reach[1] and at[1] < reach[2] and at[2] > reach[3] and at[2] < reach[4])
    if is_near then box = joined(box, point) end
  end
  if not extent then return grown(box or { 0, 0, 0, 0 }, 2 * wavelength) end
  local half = math.max(box[2] - box[1], box[4] - box[3]) / 2
  return grown(box, half + math.min(half, wavelength))
end

---@param domain onda.shape
---@param extent? number[]
---@return number[]
local function given_window(domain, extent)
  local box = { core.shape_as_rectangle(Shape:state(domain).handle) }
  if not box[1] then
    errors.raise("scene: the 'domain' must be an upright rectangle, got a %s", Shape:state(domain).kind)
  end
  if not extent then return box end
  local margin = math.min(extent[1] - box[1], box[2] - extent[2], extent[3] - box[3], box[4] - extent[4])
  if margin <= 1e-6 * math.min(box[2] - box[1], box[4] - box[3]) then
    errors.raise("scene: the objects must lie strictly inside the 'domain', x from %g to %g and y from %g to %g, \z
      but they span x from %g to %g and y from %g to %g", box[1], box[2], box[3], box[4], table.unpack(extent))
  end
  return box
end

---The distance from a point to the nearest object, or less.
---@param stage onda.Stage
---@param at [number, number]
---@return number distance, integer? object
local function clearance(stage, at)
  local least, nearest = math.huge, nil
  for i, object in ipairs(stage.shapes) do
    local distance = core.shape_value(Shape:state(object).handle, at[1], at[2])
    if distance < least then least, nearest = distance, i end
  end
  return least, nearest
end

---@param stage onda.Stage
---@param given onda.source|onda.source[]
---@return onda.SourceState[]
function staging.sources(stage, given)
  local sources = {}
  for i, source in ipairs(type(given) == "table" and given or { given }) do
    sources[i] = Source:state(source)
    local at = sources[i].position
    local distance, object = math.huge, nil
    if at then distance, object = clearance(stage, at) end
    if distance <= 0 then
      errors.raise("the line source at (%g, %g) lies on or inside object %d, but a source must be in the background",
        at[1], at[2], object)
    end
  end
  return sources
end

---@param options table the checked options of onda.scene
---@return onda.Stage
function staging.new(options)
  local wavelength = options.wavelength or 2 * math.pi / options.k
  local stage = { k = options.k or 2 * math.pi / wavelength, shapes = {} }
  stage.is_te = options.polarization == "TE" or options.polarization == "Hz"
  stage.materials = { material_at(options.background or Material:new {}, wavelength) }
  stage.background_k = stage.k * background_index(stage.materials[1])
  for i, object in ipairs(options.objects) do
    stage.shapes[i], stage.materials[i + 1] = object.shape, material_at(object.material, wavelength)
  end
  stage.sources = options.source and staging.sources(stage, options.source)
  local extent = extent_of(stage.shapes)
  local window = options.domain and given_window(options.domain, extent)
    or default_window(extent, stage.sources or {}, 2 * math.pi / stage.background_k)
  local x, y = (window[1] + window[2]) / 2, (window[3] + window[4]) / 2
  stage.window, stage.extent = window, extent or { x, x, y, y }
  if options.pml then
    local pml = class.named("pml"):state(options.pml)
    stage.thickness, stage.sigma = pml.thickness, pml.sigma
  end
  return stage
end

---@param stage onda.Stage
---@param material table
---@return onda.complex|false # false if it is not constant
local function wavenumber_in(stage, material)
  local in_plane, axial = material.mu, material.eps
  if stage.is_te then in_plane, axial = axial, in_plane end
  local across, along = tensor.extreme(in_plane, "greatest"), tensor.scalar(axial[4])
  return across and along and stage.k * (across * along) ^ 0.5 or false
end

---A designed PML's real thickness means nothing, so it is whatever makes one row of well-shaped cells.
---@param stage onda.Stage
---@param cell? number the largest cell
---@return number
function staging.thickness(stage, cell)
  local window = stage.window
  return stage.thickness or math.min(cell or math.huge, (window[2] - window[1]) / 8, (window[4] - window[3]) / 8)
end

---@param stage onda.Stage
---@param request table checked meshing.options
---@param tolerance number
---@param is_adaptive boolean
---@return onda.mesh
function staging.mesh(stage, request, tolerance, is_adaptive)
  sizing.refuse_if_too_large("the domain", grown(stage.window, stage.thickness or 0), stage.background_k, 1)
  local wavenumbers = {}
  request.is_void = {}
  for i, material in ipairs(stage.materials) do
    request.is_void[i - 1], wavenumbers[i - 1] = material.is_conductor, wavenumber_in(stage, material)
  end
  if not request.max_size then
    request.rectangle_size, request.curved_size =
      sizing.by_label(wavenumbers, stage.background_k, tolerance, is_adaptive)
    if request.interface_size then request.curved_size = nil end
  end
  local thickness = staging.thickness(stage, request.max_size or request.rectangle_size[0])
  request.domain, request.core = shape.rectangle(as_ranges(grown(stage.window, thickness))), as_ranges(stage.window)
  request.regions = stage.shapes
  local mesh = meshing.generate(request)
  meshing.Mesh:state(mesh).window = stage.window
  return mesh
end

---A line source near an object has an image as near, which the first mesh must already see.
---@param stage onda.Stage
---@param mesh onda.mesh
---@param sources onda.SourceState[]
---@return onda.mesh
function staging.refine_near(stage, mesh, sources)
  local near = {}
  for _, source in ipairs(sources) do
    if source.position then table.insert(near, { source.position, (clearance(stage, source.position)) }) end
  end
  if #near == 0 then return mesh end
  local smallest = 1e-9 * (stage.window[2] - stage.window[1])
  return mesh:refine(function(x, y, size)
    for _, entry in ipairs(near) do
      local at, distance = entry[1], math.max(entry[2], smallest)
      if size > 2 * distance and size * size > (x - at[1]) ^ 2 + (y - at[2]) ^ 2 then return true end
    end
    return false
  end)
end

---Raises unless the mesh has the scene's objects, in a frame round its domain.
---@param stage onda.Stage
---@param mesh onda.mesh
function staging.check_mesh(stage, mesh)
  local handle, window = meshing.handle(mesh), stage.window
  local thickness = stage.thickness or core.mesh_extent(handle)[2] - window[2]
  if thickness <= 1e-9 * (window[2] - window[1]) then
    errors.raise "'mesh' has no room for the PML outside the domain; make it with scene:mesh"
  end
  local outer = shape.rectangle(as_ranges(grown(window, thickness)))
  core.mesh_check_fit(handle, Shape:state(outer).handle, solving.handles(stage.shapes))
end

return staging
