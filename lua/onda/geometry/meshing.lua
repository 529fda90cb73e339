-- The class of meshes, and the mesher with all of its options, for the modules that pose problems.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"

---@class onda.MeshState
---@field handle userdata
---@field count integer of elements
---@field rectangles integer
---@field regions integer
---@field degrees? integer[] by element, if a solution was computed on it
---@field window? onda.Core of a scene's mesh

local Shape = class.named "shape"

local Mesh = class.define {
  name = "mesh",
  doc = "Curved quadrilaterals that cover a domain, with edges along every boundary. `#mesh` is their number.",
  summary = function(state)
    return ("mesh of %d element%s, %d of them upright rectangles"):format(
      state.count, state.count == 1 and "" or "s", state.rectangles)
  end,
  close = function(state) state.handle:close() end,
}

local meshing = { Mesh = Mesh }

---The options that every function that makes a mesh shares.
---@type onda.Entry[]
meshing.options = {
  { "max_size", api.positive, doc = "The longest side of any element. Automatic by default." },
  {
    "interface_size", api.positive,
    doc = "The size of cells at curved and slanted boundaries; finer where the geometry needs it. "
      .. "Automatic by default.",
  },
  { "corners", api.list(api.point), doc = "Points to make vertices of, besides the corners that are found." },
}

---A mesh that owns a handle.
---@param handle userdata
---@param degrees? integer[] by element, for plots
---@return onda.mesh
function meshing.wrap(handle, degrees)
  local count, rectangles, regions = core.mesh_counts(handle)
  return Mesh:new { handle = handle, count = count, rectangles = rectangles, regions = regions, degrees = degrees }
end

---@param mesh onda.mesh
---@return userdata handle
function meshing.handle(mesh)
  return Mesh:state(mesh).handle
end

---@param options table checked meshing.options
---@return number max_size, number interface_size, number[][] corners as the engine takes them
function meshing.wishes(options)
  return options.max_size or 0, options.interface_size or 0, options.corners or {}
end

---The lists of sizes have the rest of the domain first, then each region; 0 is no bound.
---@class onda.MeshRequest
---@field domain onda.shape
---@field regions? onda.shape[]
---@field max_size? number
---@field interface_size? number
---@field corners? number[][]
---@field rectangle_size? number[] the longest side of an upright rectangle
---@field curved_size? number[] about the longest side of any other element
---@field contrast? number[] by label + 1: the largest factor by which a layer of it weighs more than one of the rest

---@param request onda.MeshRequest its values are not checked
---@return onda.mesh
function meshing.generate(request)
  local regions, max_size, interface_size, corners = {}, meshing.wishes(request)
  for i, region in ipairs(request.regions or {}) do
    if Shape:state(region).kind == "path" then errors.raise("'regions[%d]' is a path, which has no inside", i) end
    regions[i] = Shape:state(region).handle
  end
  return meshing.wrap(core.mesh_new(Shape:state(request.domain).handle, regions, max_size, interface_size, corners,
    request.rectangle_size, request.curved_size, request.contrast))
end

Mesh:operator("__len", function(self) return Mesh:state(self).count end)

Mesh:method {
  name = "area",
  doc = "The area of a region's elements. An empty or hidden region has area 0.",
  args = { { "region", api.integer(0), doc = "Its index in the list of regions; 0 is the rest of the domain." } },
  returns = "number",
  example = "print(onda.mesh { domain = onda.shape.circle { radius = 1 } }:area(0))",
  run = function(self, region)
    local state = Mesh:state(self)
    if region > state.regions then
      errors.raise("mesh:area: 'region' must be from 0 to %d, the number of regions, got %d", state.regions, region)
    end
    return core.mesh_area(state.handle, region)
  end,
}

Mesh:method {
  name = "quality",
  doc = "The least sine of the angle between an element's two tangents, over 12 by 12 Gauss points in each: "
    .. "1 for rectangles, and near 0 at sharp tips and where shapes touch.",
  returns = "number",
  example = "print(onda.mesh { domain = onda.shape.circle { radius = 1 } }:quality())",
  run = function(self) return core.mesh_quality(meshing.handle(self)) end,
}

Mesh:method {
  name = "refine",
  doc = "A finer mesh. Curved edges stay exact, and neighbours may differ by any number of levels.",
  args = {
    {
      "split", api.callback "x, y, size",
      doc = "Given an element's centre and longest side, whether to split it in four. Its children are asked too.",
    },
  },
  returns = "mesh",
  example = [[
local mesh = onda.mesh { domain = onda.shape.circle { radius = 1 } }
print(mesh:refine(function(x, y, size) return size > 0.01 and x * x + y * y < size * size end))]],
  run = function(self, split)
    local state = Mesh:state(self)
    local angle = state.window and state.window.angle or 0
    local cos, sin = math.cos(angle), math.sin(angle)
    local function in_plane(x, y, size) return split(cos * x - sin * y, sin * x + cos * y, size) end
    local refined = meshing.wrap(core.mesh_refine(state.handle, angle == 0 and split or in_plane))
    Mesh:state(refined).window = state.window
    return refined
  end,
}

return meshing
