-- A spectrum as CSV, or as Touchstone 1.1.
local columns = require "onda.study.columns"
local errors = require "onda.schema.errors"
local reading = require "onda.study.spectrum.reading"

local files = {}

local LIGHT_SPEED, METRES = 299792458, { nm = 1e-9, um = 1e-6, mm = 1e-3, m = 1 }
local PAIRS_PER_LINE = 4

---@param state onda.SpectrumState
---@param ks number[] rising
---@param wavelengths table<number, number> of those that the user gave
---@return string
function files.csv(state, ks, wavelengths)
  local header = { "wavelength", "k" }
  for _, column in ipairs(state.columns) do
    local name = column.name:match "^value%.(%a.*)" or column.name
    if name == "k" or name == "wavelength" then name = column.name end
    header[#header + 1] = column.is_complex and ("re(%s)"):format(name) or columns.cell(name)
    header[#header + 1] = column.is_complex and ("im(%s)"):format(name) or nil
  end
  local lines = { columns.line(header) }
  for i = #ks, 1, -1 do
    local row, nearest = reading.row(state, ks[i])
    local cells = { columns.number(wavelengths[ks[i]] or 2 * math.pi / ks[i]), columns.number(ks[i]) }
    for _, column in ipairs(state.columns) do
      local z = nearest.row[column.place] and row[column.place]
      cells[#cells + 1] = z and columns.number(z.re) or ""
      cells[#cells + 1] = column.is_complex and (z and columns.number(z.im) or "") or nil
    end
    lines[#lines + 1] = columns.line(cells)
  end
  return table.concat(lines)
end

---Touchstone's ports are the modes of the scene's: port 1's in order, then port 2's, and so on.
---@param state onda.SpectrumState
---@return onda.Measurand[][] matrix, string[] legend
local function matrix_of(state)
  local modes, firsts, matrix, legend = {}, { 0 }, {}, {}
  for _, column in ipairs(state.columns) do
    modes[column.path[1]] = math.max(modes[column.path[1]] or 0, column.path[3] --[[@as integer]])
  end
  for port, count in ipairs(modes) do
    firsts[port + 1] = firsts[port] + count
    for mode = 1, count do
      matrix[#matrix + 1] = {}
      legend[#matrix] = ("! %d is mode %d of port %d\n"):format(#matrix, mode, port)
    end
  end
  for _, column in ipairs(state.columns) do
    local to, from, to_mode, from_mode = table.unpack(column.path)
    matrix[firsts[to] + to_mode][firsts[from] + from_mode] = column
  end
  return matrix, legend
end

---@param state onda.SpectrumState
---@param ks number[] rising
---@param size integer that the file's name gives
---@param unit string
---@return string
function files.touchstone(state, ks, size, unit)
  local matrix, legend = matrix_of(state)
  if size ~= #matrix then
    errors.raise("spectrum:save: the ports have %d modes in all, so the name must end in .s%dp", #matrix, #matrix)
  end
  local lines = {
    "! From Onda. Each mode carries unit power, so the reference impedance is nominal.\n", table.concat(legend),
    "# HZ S RI R 50\n",
  }
  local previous = 0
  for _, k in ipairs(ks) do
    local frequency, row = LIGHT_SPEED * k / (2 * math.pi * METRES[unit]), reading.row(state, k)
    local words = { columns.number(frequency) }
    for i = 1, size do
      for n = 1, size do
        -- A two-port alone goes by columns, on one line. Any other goes by rows, each on lines of its own.
        local column = size == 2 and matrix[n][i] or matrix[i][n]
        local z, ends_line = column and row[column.place], size > 2 and n % PAIRS_PER_LINE == 0
        ends_line = ends_line or n == size and (size ~= 2 or i == 2)
        words[#words + 1] = ("%s %s%s"):format(columns.number(z and z.re or 0), columns.number(z and z.im or 0),
          ends_line and "\n" or "")
      end
    end
    if frequency > previous then lines[#lines + 1], previous = table.concat(words, " "), frequency end
  end
  return table.concat(lines)
end

return files
