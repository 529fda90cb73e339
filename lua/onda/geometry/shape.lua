-- Shapes: regions of the plane, and the operators that compose them.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local loading = require "onda.geometry.loading"

---@class onda.ShapeState
---@field handle userdata
---@field kind string what it was before any transforms, as in "circle"
---@field detail? string its parameters, while they still hold

---@param state onda.ShapeState
---@return string
local function summarize(state)
  if state.detail then return state.kind .. " " .. state.detail end
  local x0, x1, y0, y1 = core.shape_rough_bounds(state.handle)
  if x0 > x1 then return "empty " .. state.kind end
  return ("%s within [%.4g, %.4g] x [%.4g, %.4g]"):format(state.kind, x0, x1, y0, y1)
end

local Shape = class.define {
  name = "shape",
  doc = "A region of the plane. `a | b`, `a & b` and `a - b` are the union, intersection and difference.",
  summary = summarize,
}

local shape = {}

local a_shape = api.instance "shape"
local two_lengths = api.pair("two positive numbers { a, b }", api.positive)
local center = { "center", api.point, default = { 0, 0 }, doc = "Its centre." }

---@param handle userdata
---@param kind string
---@param detail? string a format
---@param ... any
---@return onda.shape
local function new(handle, kind, detail, ...)
  return Shape:new { handle = handle, kind = kind, detail = detail and detail:format(...) }
end

---@param object onda.shape
---@param what string
---@return userdata
local function region_of(object, what)
  local state = Shape:state(object)
  if state.kind == "path" then errors.raise("%s is for shapes with an inside, and a path has none", what) end
  return state.handle
end

---@param parts onda.shape[]
---@return string # the kind of their union
local function kind_of_union(parts)
  local paths = 0
  for _, part in ipairs(parts) do paths = paths + (Shape:state(part).kind == "path" and 1 or 0) end
  if paths > 0 and paths < #parts then
    errors.raise "a path can be joined only to other paths; make it an object of its own"
  end
  return paths > 0 and "path" or "union"
end

---@param object onda.shape
---@return userdata
local function handle_of(object)
  return Shape:state(object).handle
end

shape.circle = api.define {
  name = "shape.circle",
  doc = "A disc.",
  options = { center, { "radius", api.positive, required = true, doc = "Its radius." } },
  returns = "shape",
  example = "print(onda.shape.circle { center = { 1, 0 }, radius = 0.5 })",
  run = function(options)
    local at, radius = options.center, options.radius
    return new(core.shape_circle(at, radius), "circle", "of radius %g at (%g, %g)", radius, at[1], at[2])
  end,
}

shape.ellipse = api.define {
  name = "shape.ellipse",
  doc = "An upright ellipse.",
  options = { center, { "radii", two_lengths, required = true, doc = "Its semi-axes along x and y." } },
  returns = "shape",
  example = "print(onda.shape.ellipse { radii = { 2, 1 } }:rotate(0.3))",
  run = function(options)
    local at, radii = options.center, options.radii
    local handle = core.shape_ellipse(at, radii)
    return new(handle, "ellipse", "of radii %g and %g at (%g, %g)", radii[1], radii[2], at[1], at[2])
  end,
}

---A rectangle's extents, from either way of giving them.
---@param options table
---@return [number, number] x, [number, number] y
local function extents_of(options)
  local size, at = options.size, options.center or { 0, 0 }
  if size and not (options.x or options.y) then
    return { at[1] - size[1] / 2, at[1] + size[1] / 2 }, { at[2] - size[2] / 2, at[2] + size[2] / 2 }
  end
  if size or options.center or not (options.x and options.y) then
    errors.raise "shape.rectangle takes either 'size' (with 'center', if you like) or both 'x' and 'y'"
  end
  return options.x, options.y
end

shape.rectangle = api.define {
  name = "shape.rectangle",
  doc = "An upright rectangle, given by its `size` and `center`, or by its extents `x` and `y`.",
  options = {
    { "center", api.point, doc = "Its centre, with `size`. The origin by default." },
    { "size", two_lengths, doc = "Its width and height." },
    { "x", api.interval, doc = "Its extent along x." },
    { "y", api.interval, doc = "Its extent along y." },
    { "rounding", api.nonnegative, default = 0, doc = "The corners' radius, up to half the shorter side." },
  },
  returns = "shape",
  example = "print(onda.shape.rectangle { x = { 0, 3 }, y = { -1, 1 }, rounding = 0.25 })",
  run = function(options)
    local x, y = extents_of(options)
    local kind = options.rounding > 0 and "rounded rectangle" or "rectangle"
    return new(core.shape_rectangle(x, y, options.rounding), kind, "[%g, %g] x [%g, %g]", x[1], x[2], y[1], y[2])
  end,
}

shape.polygon = api.define {
  name = "shape.polygon",
  doc = "A polygon whose edges do not cross. They may touch, as where a cut of no width joins a hole to the outline.",
  options = {
    list = { "vertex", api.point, min = 3, doc = "In order, either way round. The first may be repeated at the end." },
  },
  returns = "shape",
  example = "print(onda.shape.polygon { { 0, 0 }, { 1, 0 }, { 0, 1 } }:area())",
  run = function(vertices) return new(core.shape_polygon(vertices), "polygon", "through %d points", #vertices) end,
}

shape.spline = api.define {
  name = "shape.spline",
  doc = "The inside of a smooth closed curve through the points.",
  options = {
    list = { "point", api.point, min = 3, doc = "In order, either way round. The first may be repeated at the end." },
    { "corners", api.list(api.integer(1)), doc = "The indices of the points that stay sharp." },
  },
  returns = "shape",
  example = "print(onda.shape.spline { { 2, 0 }, { 0, 0.5 }, { -1, 0 }, { 0, -0.5 }, corners = { 1 } }:area())",
  run = function(points)
    for _, index in ipairs(points.corners or {}) do
      if index > #points then errors.raise("shape.spline: 'corners' has %d, of only %d points", index, #points) end
    end
    local handle, fault = core.shape_spline(points, points.corners or {}, 0)
    return new(handle or errors.raise("%s", fault), "spline", "through %d points", #points)
  end,
}

shape.load = api.define {
  name = "shape.load",
  doc = "A shape from a file: one layer of a GDSII layout, an airfoil's `.dat`, or a polygon as a list of points.",
  args = { { "path", api.path, doc = "The file." } },
  options = {
    {
      "layer", api.pair("a layer { number, datatype }", api.integer(0, 65535)),
      doc = "Of a layout that has more than one.",
    },
    { "cell", api.string, doc = "Of a layout. By default its top cell." },
    {
      "unit", api.enum { "nm", "um", "mm", "m" },
      doc = "The scene's unit of length. A layout needs it; a list of points is converted if its header has a unit.",
    },
    {
      "smooth", api.positive,
      doc = "Runs of vertices that lie on a smooth curve to within this length become that curve. \z
        Twice a layout's grid is a good choice.",
    },
  },
  returns = "shape",
  example = [[
local path = os.tmpname()
assert(io.open(path, "w")):write("x,y\n0,0\n2,0\n0,1\n"):close()
print(onda.shape.load(path):area())
os.remove(path)]],
  run = function(path, options)
    local handle, kind = loading.load(path, options)
    return new(handle, kind, "from %s", path:match "[^/]*$")
  end,
}

shape.half_plane = api.define {
  name = "shape.half_plane",
  doc = "All of the plane on one side of a line.",
  options = {
    { "point", api.point, default = { 0, 0 }, doc = "A point of the line." },
    { "normal", api.point, required = true, doc = "Points out of it. Its length does not matter." },
  },
  returns = "shape",
  example = "local ground = onda.shape.half_plane { point = { 0, -1 }, normal = { 0, 1 } }\nprint(ground(0, 2))",
  run = function(options)
    local at, normal = options.point, options.normal
    local handle = core.shape_half_plane(at, normal)
    return new(handle, "half plane", "through (%g, %g) with normal (%g, %g)", at[1], at[2], normal[1], normal[2])
  end,
}

shape.curve = api.define {
  name = "shape.curve",
  doc = "The inside of a smooth closed curve that does not cross itself. It may run either way round.",
  args = { { "path", api.callback "t", doc = "Returns x and y for t in [0, 1). It is called only now." } },
  returns = "shape",
  example = [[
local flower = onda.shape.curve(function(t)
  local angle = 2 * math.pi * t
  local r = 1 + 0.2 * math.cos(5 * angle)
  return r * math.cos(angle), r * math.sin(angle)
end)
print(flower:area())]],
  run = function(path) return new(core.shape_curve(path), "closed curve") end,
}

shape.path = api.define {
  name = "shape.path",
  doc = "An open line, with no inside. It takes a sheet or `onda.material.pec`. Paths may be moved, and joined by `|`.",
  args = {
    {
      "line", api.any_of(api.list(api.point, 2), api.callback "t"),
      doc = "Its vertices in order, or a smooth function that returns x and y for t in [0, 1] and is called only now.",
    },
  },
  returns = "shape",
  example = "print(onda.shape.path { { -1, 0.5 }, { 0, 0 }, { 1, 0.5 } })",
  run = function(line) return new(core.shape_path(line), "path") end,
}

shape.implicit = api.define {
  name = "shape.implicit",
  doc = "Where `f(x, y) < 0`, within the bounds. It may have several parts, holes and corners.",
  options = {
    {
      "f",
      api.callback "x, y",
      position = 1,
      required = true,
      doc = "It need not be a distance. It is called only now, and only within the bounds.",
    },
    { "x", api.interval, required = true, doc = "The bounds along x." },
    { "y", api.interval, required = true, doc = "The bounds along y." },
    { "corners", api.list(api.point), doc = "Exact places of corners. Those left out are searched for." },
  },
  returns = "shape",
  example = [[
local function f(x, y) return x ^ 4 + y ^ 4 - 1 end
print(onda.shape.implicit { f, x = { -1.1, 1.1 }, y = { -1.1, 1.1 } }:area())]],
  run = function(options)
    return new(core.shape_implicit(options.f, options.x, options.y, options.corners or {}), "implicit shape")
  end,
}

shape.union = api.define {
  name = "shape.union",
  doc = "The union of a list of shapes, which may be thousands long, or empty.",
  options = { list = { "shape", a_shape, doc = "Its parts, which may overlap." } },
  returns = "shape",
  example = [[
local rods = {}
for i = 1, 10 do rods[i] = onda.shape.circle { center = { i, 0 }, radius = 0.2 } end
print(onda.shape.union(rods))]],
  run = function(parts)
    local handles = {}
    for i, part in ipairs(parts) do handles[i] = handle_of(part) end
    return new(core.shape_union(handles), kind_of_union(parts), "of %d shape%s", #parts, #parts == 1 and "" or "s")
  end,
}

shape.blend = api.define {
  name = "shape.blend",
  doc = "A union with circular fillets. It fills the hollows between the two shapes that a disc of the radius \z
    cannot enter, so it also bridges a narrow gap.",
  args = {
    { "a", a_shape, doc = "One shape." },
    { "b", a_shape, doc = "The other." },
    { "radius", api.nonnegative, doc = "Of the fillets." },
  },
  returns = "shape",
  example = [[
local disc = onda.shape.circle { radius = 0.5 }
print(onda.shape.blend(disc, disc:translate(0.8, 0), 0.1):area())]],
  run = function(a, b, radius)
    local handle = core.shape_blend(region_of(a, "shape.blend"), region_of(b, "shape.blend"), radius)
    return new(handle, "blend", "with fillets of radius %g", radius)
  end,
}

---@param event string
---@param symbol string
---@param kind string
local function define_boolean(event, symbol, kind)
  Shape:operator(event, function(a, b)
    if not (Shape:is(a) and Shape:is(b)) then
      errors.raise("'%s' takes two shapes, got %s and %s", symbol, errors.describe(a), errors.describe(b))
    end
    if symbol == "|" then return new(core.shape_combine(symbol, handle_of(a), handle_of(b)), kind_of_union { a, b }) end
    return new(core.shape_combine(symbol, region_of(a, "the " .. kind), region_of(b, "the " .. kind)), kind)
  end)
end

define_boolean("__bor", "|", "union")
define_boolean("__band", "&", "intersection")
define_boolean("__sub", "-", "difference")

Shape:operator("__add", function() errors.raise "shapes cannot be added; their union is a | b" end)

---@param transform fun(handle: userdata, ...: number): userdata
---@return fun(self: onda.shape, ...: number): onda.shape
local function transformed_by(transform)
  return function(self, ...)
    local state = Shape:state(self)
    return new(transform(state.handle, ...), state.kind)
  end
end

Shape:method {
  name = "translate",
  doc = "A copy, moved.",
  args = { { "dx", api.number, doc = "Along x." }, { "dy", api.number, doc = "Along y." } },
  returns = "shape",
  run = transformed_by(core.shape_translate),
}

Shape:method {
  name = "rotate",
  doc = "A copy, turned about the origin. Multiples of `math.pi / 2` turn it exactly.",
  args = { { "angle", api.number, doc = "In radians, counter-clockwise." } },
  returns = "shape",
  run = transformed_by(core.shape_rotate),
}

Shape:method {
  name = "scale",
  doc = "A copy, scaled about the origin.",
  args = { { "factor", api.positive, doc = "Of every length." } },
  returns = "shape",
  run = transformed_by(core.shape_scale),
}

Shape:method {
  name = "offset",
  doc = "A copy with its boundary moved along its normal. Corners that point that way become arcs, and gaps \z
    or necks narrower than twice the distance vanish.",
  args = { { "distance", api.number, doc = "Positive grows the shape, and negative shrinks it." } },
  returns = "shape",
  example = "print(onda.shape.rectangle { size = { 1, 1 } }:offset(0.2):area())",
  run = function(self, distance)
    return new(core.shape_offset(region_of(self, "shape:offset"), distance), "offset shape")
  end,
}

Shape:method {
  name = "bounds",
  doc = "The least upright box that holds it, as `{ x = { x0, x1 }, y = { y0, y1 } }`, which `shape.rectangle` \z
    accepts. Its sides are infinite where the shape is unbounded. An empty shape gives nil.",
  returns = "table?",
  example = "print(onda.shape.rectangle(onda.shape.ellipse { radii = { 2, 1 } }:rotate(0.5):bounds()))",
  run = function(self)
    local x0, x1, y0, y1 = core.shape_bounds(handle_of(self))
    return x0 <= x1 and { x = { x0, x1 }, y = { y0, y1 } } or nil
  end,
}

Shape:method {
  name = "area",
  doc = "Its area, to rounding. An unbounded shape gives `math.huge`.",
  returns = "number",
  run = function(self) return core.shape_area(handle_of(self)) end,
}

Shape:call {
  doc = "Negative inside, and positive outside. It is the signed distance to the boundary, except that for a \z
    union, intersection or difference it may be smaller in magnitude.",
  args = { { "x", api.number, doc = "The point's abscissa." }, { "y", api.number, doc = "Its ordinate." } },
  returns = "number",
  example = "print(onda.shape.circle { radius = 1 }(3, 4))",
  run = function(self, x, y) return core.shape_value(handle_of(self), x, y) end,
}

return shape
