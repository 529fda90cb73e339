-- onda.mesh
local api = require "onda.schema.api"
local meshing = require "onda.geometry.meshing"

return api.define {
  name = "mesh",
  doc = "Meshes a domain, with element edges along the boundary of every region.",
  options = {
    { "domain", api.instance "shape", required = true, doc = "A bounded shape." },
    { "regions", api.list(api.instance "shape"), doc = "Where they overlap, the later one wins." },
    table.unpack(meshing.options),
  },
  returns = "mesh",
  example = [[
local shape = onda.shape
print(onda.mesh { domain = shape.rectangle { size = { 4, 4 } }, regions = { shape.circle { radius = 1 } } })]],
  run = meshing.generate,
}
