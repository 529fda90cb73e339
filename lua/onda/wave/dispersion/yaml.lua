-- The DATA list of a refractiveindex.info YAML file.
local Text = require "onda.file.text"
local core = require "onda.core"
local curve = require "onda.wave.dispersion.curve"
local errors = require "onda.schema.errors"

local MAX_DEPTH = 32

---@class onda.YamlNode a list holds its items too
---@field kind string "scalar", "list", "map" or "alias"
---@field line integer
---@field text? string
---@field entries table<string, onda.YamlNode> of a map, by their keys in lower case

local yaml = {}

---@param file onda.Text
---@param reader userdata
---@param depth integer
---@return onda.YamlNode? # nil at the end of a list or map
local function read_node(file, reader, depth)
  local kind, line, text = core.yaml_next(reader)
  if kind == "end" then return nil end
  if kind == "error" then file:fail(line, "it is not valid YAML: %s", text) end
  if depth > MAX_DEPTH then file:fail(line, "it is nested more than %d deep", MAX_DEPTH) end
  local node = { kind = kind, line = line, text = text, entries = {} }
  while kind == "list" or kind == "map" do
    local child = read_node(file, reader, depth + 1)
    if not child then break end
    if kind == "list" then
      node[#node + 1] = child
    else
      local key = (child.text or ""):lower():gsub("[ -]", "_")
      if node.entries[key] then file:fail(child.line, "%s is given twice", errors.describe(key)) end
      node.entries[key] = read_node(file, reader, depth + 1)
    end
  end
  return node
end

---YAML forbids tabs as indentation, and their width is unknown; but DATA has only items, keys and rows.
---@param row string
---@return string
local function indent_afresh(row)
  local indentation, content = row:match "^(%s*)(.*)"
  if content:find "^%-%s" then return "- " .. content:match "^%-%s*(.*)" end
  if content:find "^%a[%w_]*:" then return indentation == "" and content or "  " .. content end
  return "    " .. content
end

---The text in plain ASCII. If it has a DATA section, every other line is blanked: a title, or a slip in the
---references, is not valid YAML but is no reason to refuse the numbers.
---@param text string
---@return string
local function data_section(text)
  local rows, inside, found = {}, false, false
  local tabbed = text:find "\n *\t"
  text = text:gsub("\t", " "):gsub("[^\n -~]", "?")
  for row in Text.rows(text, 1) do
    if row:find "^%w[%w_ ]*:" or row:find "^%-%-%-" or row:find "^```" then
      inside = row:lower():find "^data *:" ~= nil
    end
    rows[#rows + 1], found = not inside and "" or tabbed and indent_afresh(row) or row, found or inside
  end
  return found and table.concat(rows, "\n") or text
end

---@param file onda.Text
---@param item onda.YamlNode
---@param node? onda.YamlNode a row or a list of numbers
---@param name string
---@return number[]
local function numbers_of(file, item, node, name)
  local numbers = {}
  for _, part in ipairs(node and node.kind == "list" and node or { node }) do
    if not part.text then file:fail(part.line, "'%s' must hold numbers", name) end
    for _, cell in ipairs((file:cells(part.text:gsub("\n", " "), part.line))) do
      numbers[#numbers + 1] = file:number(cell, part.line, ("an entry of '%s'"):format(name))
    end
  end
  if #numbers == 0 then file:fail(item.line, "the formula has no '%s'", name) end
  return numbers
end

---@param file onda.Text
---@param item onda.YamlNode
---@param names string[] the columns after the wavelength
---@return table<string, onda.Curve>
local function read_table(file, item, names)
  local data, columns, curves = item.entries.data or item, { {}, {} }, {}
  for row, line in Text.rows(data.text or "", data.line) do
    local cells = file:cells(row, line)
    if #cells > 0 and #cells ~= #names + 1 then
      file:fail(line, "expected %d numbers (wavelength, %s), got %d", #names + 1, table.concat(names, ", "), #cells)
    end
    for i = 1, #cells - 1 do
      local wavelength, value = file:number(cells[1], line, "the wavelength"), file:number(cells[i + 1], line, names[i])
      table.insert(columns[i], { wavelength = wavelength, value = value, line = line })
    end
  end
  if #columns[1] == 0 then file:fail(data.line, "the table has no rows; they go below 'data: |'") end
  for i, name in ipairs(names) do curves[name] = curve.table(file, name, columns[i]) end
  return curves
end

local COLUMNS = { tabulatednk = { "n", "k" }, tabulatedn = { "n" }, tabulatedk = { "k" } }

---@param file onda.Text
---@param item onda.YamlNode
---@return table<string, onda.Curve>
local function read_item(file, item)
  local entries = item.entries
  local written = entries.type and entries.type.text or file:fail(item.line, "an item of DATA has no 'type'")
  local kind = written:lower():gsub("[%s_]", "")
  if COLUMNS[kind] then return read_table(file, item, COLUMNS[kind]) end
  if kind == "tabulatedn2" then file:fail(item.line, "it holds the nonlinear index n2, not a refractive index") end
  local number = tonumber(kind:match "^formula([1-9])$")
  if not number then
    return file:fail(item.line, "the type %s is not 'tabulated nk', 'n' or 'k', or 'formula 1' to 9",
      errors.describe(written))
  end
  local coefficients = numbers_of(file, item, entries.coefficients, "coefficients")
  local range = numbers_of(file, item, entries.wavelength_range or entries.range, "wavelength_range")
  return { n = curve.formula(file, item.line, number, coefficients, range) }
end

---@param file onda.Text
---@return boolean # whether it is YAML, by its contents or else by its name
function yaml.recognizes(file)
  local text = file.text:lower()
  if text:find "data\"?[ \t]*:" and text:find "type\"?[ \t]*:[ \t\"']*[tf][ao][br]" then return true end
  return file.path:lower():find "%.ya?ml$" ~= nil
end

---@param file onda.Text
---@return table<string, onda.Curve> # n and k, where it has them
function yaml.read(file)
  local reader <close> = core.yaml_open(data_section(file.text))
  local root, curves = read_node(file, reader, 1), {}
  local data = root and root.entries.data
  if not data or data.kind ~= "list" then return file:fail(data and data.line, "it has no DATA list") end
  for _, item in ipairs(data) do
    local found = read_item(file, item)
    for _, name in ipairs { "n", "k" } do
      if curves[name] and found[name] then file:fail(item.line, "%s is given twice", name) end
      curves[name] = curves[name] or found[name]
    end
  end
  return curves
end

return yaml
