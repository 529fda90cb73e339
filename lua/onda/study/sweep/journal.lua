-- A sweep's file: CSV with a header and one line for each result. docs/spectra.md gives its layout.
-- Each process adds its own lines, under the file's lock, so no result waits for another process to be written.
local columns = require "onda.study.columns"
local core = require "onda.core"
local errors = require "onda.schema.errors"

local FORMAT = 1
local TITLE, TITLE_PATTERN = "onda sweep %d: values %s run %s", "^onda sweep 1: values (%x+) run (%x+)$"

---@class onda.Journal
---@field path string
---@field keys string[] of the values
---@field values string their digest
---@field run string the digest of the function
---@field title string the header's first cell
---@field old_columns? table<string, integer?> the names of the results, if another function than this sweep's gave them
local Journal = {}
Journal.__index = Journal

---@param text string
---@return string # FNV-1a, of 64 bits
local function digest(text)
  local hash = 0xcbf29ce484222325
  for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001b3 end
  return ("%016x"):format(hash)
end

---@param value any
---@return string # the same for equal values, such as 1 and 1.0
local function key_of(value)
  local names, cells = {}, {}
  columns.spread(value, "value", names, cells)
  for i, cell in ipairs(cells) do cells[i] = names[i] .. "=" .. (cell:match "^(%-?%d+)%.0$" or cell) end
  return table.concat(cells, "\n")
end

---@param path string
---@param format string
---@param ... any
local function refuse(path, format, ...)
  errors.raise("sweep: '%s' %s. It is left as it was: give another 'file', or remove it", path, format:format(...))
end

---@param text string a whole file
---@return string[] lines, boolean is_whole # a last line with no end is one that was being written, and is left out
local function lines_of(text)
  local lines, ended = {}, #text
  while ended > 0 and text:byte(ended) ~= 10 do ended = ended - 1 end
  for line in text:sub(1, ended):gsub("^\xEF\xBB\xBF", ""):gmatch "([^\n]*)\n" do
    lines[#lines + 1] = line:sub(-1) == "\r" and line:sub(1, -2) or line
  end
  return lines, ended == #text
end

---@param path string
---@param line? string
---@return string[] names, string values, string run # the last two are digests
local function read_header(path, line)
  local names = line and columns.split(line) or { "" }
  local format = tonumber(names[1]:match "^onda sweep (%d+):" or "")
  if format and format > FORMAT then
    refuse(path, "has format %.0f, and this version of Onda reads up to format %d", format, FORMAT)
  end
  local values, run = names[1]:match(TITLE_PATTERN)
  if not values then refuse(path, "is not the file of a sweep") end
  return names, values, run
end

---Matches each line to a value: the one at its index if that is equal, or else the first equal one still free.
---@param path string
---@param names string[]
---@param lines string[] after the header
---@param keys string[] of the values
---@return table<integer, string[]> # the cells of each value that is done, by its index
local function match_rows(path, names, lines, keys)
  local places, done = {}, {}
  for i, key in ipairs(keys) do
    places[key] = places[key] or {}
    table.insert(places[key], i)
  end
  for number = 2, #lines do
    local cells = columns.split(lines[number])
    local row, fault = nil, "its quotes do not match" ---@type table?, string?
    if cells and lines[number] ~= "" then
      row, fault = columns.gather(names, cells, 2)
      if #cells ~= #names then row, fault = nil, ("it has %d cells, and the header %d"):format(#cells, #names) end
    end
    if cells and row then
      local key, index = key_of(row.value), math.tointeger(tonumber(cells[1]) or 0)
      if not places[key] then
        refuse(path, "is from another sweep: the value on line %d, %s, is not among these 'values'", number,
          errors.describe(row.value))
      end
      for _, place in ipairs(places[key]) do
        if keys[index] ~= key or done[index] then index = place end
      end
      ---@cast index integer
      done[index] = done[index] or cells
    elseif lines[number] ~= "" then
      refuse(path, "is damaged on line %d: %s", number, fault)
    end
  end
  return done
end

---@param path string
---@param values any[]
---@param run string what identifies the sweep's function
---@return onda.Journal
function Journal.new(path, values, run)
  local keys = {}
  for i, value in ipairs(values) do keys[i] = key_of(value) end
  local journal = { path = path, keys = keys, values = digest(table.concat(keys, "\n\n")), run = digest(run) }
  journal.title = TITLE:format(FORMAT, journal.values, journal.run)
  return setmetatable(journal, Journal)
end

---Makes the file this sweep's, or refuses it. One process does this, before any adds to it.
---@return string # the file's whole lines, for `recall`
function Journal:claim()
  local file <close>, size = core.journal_open(self.path)
  if size == 0 then
    core.journal_append(file, columns.line { self.title })
    return ""
  end
  read_header(self.path, core.journal_read(file, 200):gsub("^\xEF\xBB\xBF", ""):match "^[^,\r\n]*")
  local lines, is_whole = lines_of(core.journal_read(file, size))
  local names, values, run = read_header(self.path, lines[1])
  local has_results = next(match_rows(self.path, names, lines, self.keys)) ~= nil
  if values ~= self.values and run ~= self.run and has_results then
    refuse(self.path, "is from another sweep: both its 'values' and its 'run' were different")
  end
  local text = table.concat(lines, "\n") .. "\n"
  -- The header goes on naming the function that made the first results.
  names[1] = TITLE:format(FORMAT, self.values, has_results and run or self.run)
  if not is_whole or values ~= self.values or not has_results then
    lines[1] = columns.line(has_results and names or { names[1] }):sub(1, -2)
    core.write_text(self.path, table.concat(lines, "\n", 1, has_results and #lines or 1) .. "\n")
  end
  return has_results and text or ""
end

---@param text string from `claim`
---@return table<integer, { result: any }> # for each value that is done, by its index
function Journal:recall(text)
  if text == "" then return {} end
  local lines, known = lines_of(text), {}
  local names, _, run = read_header(self.path, lines[1])
  for index, cells in pairs(match_rows(self.path, names, lines, self.keys)) do
    known[index] = columns.gather(names, cells, 2)
  end
  if run ~= self.run then
    self.title, self.old_columns = TITLE:format(FORMAT, self.values, run), {}
    for _, name in ipairs(names) do self.old_columns[name] = name:find "^result" or name:find "^re%(result" end
  end
  return known
end

---@param file userdata
---@param size integer
---@return string? # its first line
local function first_line(file, size)
  local most = 1024
  while true do
    local line = core.journal_read(file, most):match "^[^\n]*\n"
    if line or most >= size then return line and lines_of(line)[1] end
    most = 8 * most
  end
end

---@param names string[] of a new row
function Journal:check_columns(names)
  local has_result = false
  for _, name in ipairs(names) do
    if self.old_columns[name] then return end
    has_result = has_result or name:find "^result" ~= nil or name:find "^re%(result" ~= nil
  end
  if has_result and next(self.old_columns) then
    refuse(self.path, "is from another sweep: its 'run' was different, and gave no '%s'", names[#names])
  end
end

---Adds a line. If it needs new columns, the whole file is replaced by a wider one.
---@param index integer of the value
---@param names string[]
---@param cells string[]
function Journal:append(index, names, cells)
  if self.old_columns then self:check_columns(names) end
  local file <close>, size = core.journal_open(self.path)
  local header, place, row = columns.split(first_line(file, size) or "") or {}, {}, { tostring(index) }
  if header[1] ~= self.title then
    errors.raise("sweep: '%s' was removed or taken by another sweep while this one ran, or not every rank sees it",
      self.path)
  end
  local width = #header
  for i, name in ipairs(header) do place[name] = i end
  for i, name in ipairs(names) do
    if not place[name] then header[#header + 1], place[name] = name, #header + 1 end
    row[place[name]] = cells[i]
  end
  for i = 2, #header do row[i] = row[i] or "" end
  if #header == width then return core.journal_append(file, columns.line(row)) end
  local lines, padding = lines_of(core.journal_read(file, size)), (","):rep(#header - width) .. "\n"
  for i = 2, #lines do lines[i] = lines[i] ~= "" and lines[i] .. padding or "" end
  lines[1], lines[#lines + 1] = columns.line(header), columns.line(row)
  core.write_text(self.path, table.concat(lines))
end

return Journal
