-- A spectrum as curves for plot.lines.
local api = require "onda.schema.api"
local columns = require "onda.study.columns"
local errors = require "onda.schema.errors"
local reading = require "onda.study.spectrum.reading"

local MOST_CURVES = 16

---@param leaf onda.Leaf
---@param is_db boolean
---@return string? label
local function label_of(leaf, is_db)
  if not leaf.path then return leaf.name end
  local label = table.concat(leaf.path, " ")
  if not label:find "^%$.*%$$" then label = label:gsub("[$\\]", ""):gsub("_", " ") end
  if label == "" then return nil end
  return (type(leaf.value) == "number" or is_db) and label or "|" .. label .. "|"
end

---@param state onda.SpectrumState
---@return fun(k: number): onda.Leaf[] # what leaves for mode 1 of port 1, less the waves that are all error
local function first_column(state)
  return function(k)
    local row, nearest = reading.row(state, k)
    local leaves = {}
    for _, column in ipairs(state.columns) do
      local to, from, to_mode, from_mode = table.unpack(column.path)
      local shows = state.survey.largest[column.place] > math.min(state.error_estimate, 1e-3)
      if from == 1 and from_mode == 1 and shows and nearest.row[column.place] then
        local name = ("$S_{%d%s1}$%s"):format(to, to > 9 and "," or "", to_mode > 1 and ", mode " .. to_mode or "")
        leaves[#leaves + 1] = { name = name, value = row[column.place] }
      end
    end
    return leaves
  end
end

---@param state onda.SpectrumState
---@param options table of spectrum:plot
---@param curves table[] gets one for each entry that is new
---@return fun(k: number): table<table, number> # the height of each curve there
local function tracer(state, options, curves)
  local selected, is_db, named = reading.selection(state, options.of), options.yscale == "db", {}
  local leaves_at = state.wrap and not options.of and first_column(state)
    or function(k) return columns.leaves(selected(k), "value") end
  return function(k)
    local heights = {}
    for _, leaf in ipairs(leaves_at(k)) do
      local z = type(leaf.value) ~= "table" and api.check(api.complex, leaf.value, "spectrum:plot: the result of 'of'")
      if z and not named[leaf.name] then
        if #curves == MOST_CURVES then
          errors.raise("spectrum:plot: there are more than %d curves; pick some with 'of'", MOST_CURVES)
        end
        -- A narrow peak would be lost between dashes.
        named[leaf.name] = { label = label_of(leaf, is_db), dash = #curves < 6 and "solid" or "dashed" }
        curves[#curves + 1] = named[leaf.name]
      end
      if z then heights[named[leaf.name]] = type(z) == "number" and z or z:abs() ^ (is_db and 2 or 1) end
    end
    return heights
  end
end

---@param state onda.SpectrumState
---@param options table of spectrum:plot
---@return table curves # as a list, to which the options of a plot may be added
return function(state, options)
  local curves, grid, known = {}, reading.grid(state), {}
  local heights_at = tracer(state, options, curves)
  local function trace(curve, ks, into)
    into.x, into.y = {}, {}
    for i, k in ipairs(ks) do
      known[k] = known[k] or heights_at(k)
      into.x[i], into.y[i] = state.is_by_k and k or 2 * math.pi / k, known[k][curve] or (0 / 0)
    end
    return into
  end
  trace({}, grid, {})
  if #curves == 0 then errors.raise "spectrum:plot: there is no number to draw" end
  for _, curve in ipairs(curves) do
    trace(curve, grid, curve)
    if options.yscale ~= "linear" then
      local ks = reading.bottoms(grid, curve.y, function(k) return heights_at(k)[curve] or math.huge end)
      table.sort(table.move(grid, 1, #grid, #ks + 1, ks))
      trace(curve, ks, curve)
    end
  end
  if options.solves then
    local ks = {}
    for i, record in ipairs(state.records) do ks[i] = record.k end
    curves[#curves + 1] = trace(curves[1], ks, { dash = "none", marker = "circle", color = "black", label = "Solves" })
  end
  return curves
end
