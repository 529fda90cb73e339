-- The numbers of a plot, as CSV.
local errors = require "onda.schema.errors"
local layout = require "onda.plot.layout"
local panel = require "onda.plot.panel"
local tex = require "onda.plot.tex"

---@class onda.Column
---@field name string a label
---@field [integer] number

---Values at the centres of cells that fill a box, by rows from the bottom.
---@class onda.Samples
---@field values number[]
---@field nx integer
---@field ny integer
---@field box number[]
---@field jump? number neighbours that differ by more have a cut between them, as a phase does

local data = {}

---@param content onda.Panel a map
---@return onda.Column[] # x, y and the value, with x varying fastest
local function map_columns(content)
  local samples = content.samples()
  local box, nx, ny = samples.box, samples.nx, samples.ny
  local function name_of(scale, default) return (scale.label or "") ~= "" and scale.label or default end
  local x, y = { name = name_of(content.x, "x") }, { name = name_of(content.y, "y") }
  local values = { name = (name_of(content.scale, "value"):gsub("^dB$", "value")) }
  for k, value in ipairs(samples.values) do
    x[k] = box[1] + (box[2] - box[1]) * ((k - 1) % nx + 0.5) / nx
    y[k], values[k] = box[3] + (box[4] - box[3]) * ((k - 1) // nx + 0.5) / ny, value
  end
  return { x, y, values }
end

---Those of a panel, and then of what was added to it.
---@param content onda.Panel
---@param prefix string of their names
---@return onda.Column[]
function data.columns(content, prefix)
  local columns = content.data and content.data() or content.samples and map_columns(content) or {}
  for _, annotation in ipairs(panel.annotations(content)) do
    local added = annotation.data and annotation.data() or {}
    table.move(added, 1, #added, #columns + 1, columns)
  end
  for _, column in ipairs(columns) do column.name = prefix .. column.name end
  return columns
end

---@param value? number
---@return string # with the fewest of 15 to 17 digits that read back the same
local function cell(value)
  if value == nil or value ~= value then return value and "nan" or "" end
  local text
  for digits = 15, 17 do
    text = ("%." .. digits .. "g"):format(value):gsub(",", ".")
    if tonumber(text) == value then break end
  end
  return text
end

---Every column side by side, under one row of names. Short columns end in empty cells.
---@param figure onda.Figure
---@return string
function data.csv(figure)
  local columns, index, names, length = {}, 0, {}, 0
  for _, row in ipairs(figure.rows) do
    for _, content in ipairs(row) do
      index = index + 1
      local own = data.columns(content, figure.grid and layout.letter(index) .. " " or "")
      table.move(own, 1, #own, #columns + 1, columns)
    end
  end
  if #columns == 0 then errors.raise "plot:save: this plot has no data for a .csv file" end
  for i, column in ipairs(columns) do
    local name = tex.plain(column.name):gsub(" %(dB%)", "") -- the values are as they were given
    names[i], length = name:find '[",]' and '"' .. name:gsub('"', '""') .. '"' or name, math.max(length, #column)
  end
  local lines, cells = { table.concat(names, ",") }, {}
  for k = 1, length do
    for i, column in ipairs(columns) do cells[i] = cell(column[k]) end
    lines[k + 1] = table.concat(cells, ",")
  end
  return table.concat(lines, "\n") .. "\n"
end

return data
