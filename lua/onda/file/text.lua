-- A file of numbers as text: its encoding, its rows, and its numbers, however they were saved.
local errors = require "onda.schema.errors"

local MAX_BYTES, MAX_ROW = 16 << 20, 4000

---@class onda.Text
---@field path string
---@field kind string as in "material file"
---@field text string UTF-8, with "\n" between lines
---@field marks table<string, { line: integer, cell: string }> the first number with each decimal mark
local Text = {}
Text.__index = Text

---Raises an error about the file.
---@param line? integer
---@param format string
---@param ... any
---@return any # it never returns, so it may follow `or` or `return`
function Text:fail(line, format, ...)
  errors.raise("%s %s%s: %s", self.kind, self.path, line and (", line %d"):format(line) or "", format:format(...))
end

-- How each wide encoding starts: with its byte-order mark, or else with an ASCII character.
local WIDE_ENCODINGS = {
  { "^\255\254\0\0", "<I4" }, { "^\0\0\254\255", ">I4" }, { "^\255\254", "<I2" }, { "^\254\255", ">I2" },
  { "^.\0\0\0", "<I4" }, { "^\0\0\0.", ">I4" }, { "^.\0", "<I2" }, { "^\0.", ">I2" },
}

-- Byte-order marks, invisible and fixed spaces, minus signs and dashes, curly quotes, the micro sign, wide brackets.
local LOOKALIKES = {
  ["\u{FEFF}"] = "", ["\u{200B}"] = "", ["\u{A0}"] = " ", ["\u{2009}"] = " ", ["\u{202F}"] = " ", ["\u{2212}"] = "-",
  ["\u{2013}"] = "-", ["\u{201C}"] = '"', ["\u{201D}"] = '"', ["\u{B5}"] = "u", ["\u{3BC}"] = "u",
  ["\u{FF08}"] = "(", ["\u{FF09}"] = ")",
}

---Bytes that are not Unicode are read as Latin-1. Only comments and the micro sign can depend on that.
---@param bytes string
---@return string
local function to_utf8(bytes)
  for _, encoding in ipairs(WIDE_ENCODINGS) do
    local start, unit = table.unpack(encoding)
    if bytes:find(start) then
      return (bytes:gsub(("."):rep(unit:packsize()), function(code)
        return utf8.char(math.min(unit:unpack(code), 0xFFFD))
      end))
    end
  end
  if utf8.len(bytes) then return bytes end
  return (bytes:gsub("^\239\187\191", ""):gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end))
end

---@param path string
---@param kind string
---@param formats string to save it as, if it is not text
---@return onda.Text
function Text.read(path, kind, formats)
  local self = setmetatable({ path = path, kind = kind, marks = {} }, Text)
  local file <close>, failure = io.open(path, "rb")
  if not file then errors.raise("cannot read the %s %s", kind, failure) end
  local bytes, fault = file:read(MAX_BYTES + 1)
  if not bytes then self:fail(nil, "%s", fault or "it is empty") end
  if #bytes > MAX_BYTES then self:fail(nil, "it is past the limit of %d MB", MAX_BYTES >> 20) end
  local text = to_utf8(bytes):gsub("[\194-\239][\128-\191]+", LOOKALIKES):gsub("\r+\n", "\n"):gsub("\r", "\n")
  self.text = text:gsub("\26\n?$", "") -- the end-of-file mark of DOS
  if self.text:find "[\0-\8\14-\31]" then self:fail(nil, "it is not text; save it as %s", formats) end
  return self
end

---@param text string
---@return string
local function trim(text)
  return text:match ".*%S" and text:match(".*%S", (text:find "%S")) or ""
end

---The finite number that a cell spells, with either decimal mark.
---@param cell string
---@return number?
function Text.parse(cell)
  local value = cell:find "^[-+]?[%d.,]+[-+%deEdD]*$" and tonumber((cell:gsub(",", "."):gsub("[dD]", "e")))
  if value and math.abs(value) < math.huge then return value + 0.0 end
end

---@param row string
---@param separator string
---@return string[] # without quotes, and without the empty cells at the end
local function split(row, separator)
  local cells = {}
  if separator == " " then row = trim(row):gsub("%s+", " ") end
  local hidden = row:gsub('"([^"]*)"', function(quoted) return (quoted:gsub("[" .. separator .. "]", "\0")) end)
  for cell in (hidden .. separator):gmatch("([^" .. separator .. "]*).") do
    cells[#cells + 1] = trim((cell:gsub("\0", separator)))
  end
  while cells[#cells] == "" do cells[#cells] = nil end
  return cells
end

---The cells of a row, split at the given separator or at the one that the row shows.
---@param row string
---@param line integer
---@param separator? string
---@return string[] cells, string separator
function Text:cells(row, line, separator)
  if #row > MAX_ROW then self:fail(line, "the row is longer than %d characters", MAX_ROW) end
  if not (row:find "#N/A" or row:find "#%u[%u/0]+[!?]") then row = row:gsub("#.*", "") end -- keeps #REF! and its kin
  local bare = trim((row:gsub('"[^"]*"', "0")))
  separator = separator or bare:match "[;|]"
  if not separator then
    -- A comma separates, unless blanks already do and it has a digit on either side.
    local commas_are_decimal = bare:find "%s" and not (" " .. bare .. " "):gsub("%d,%d", ""):find ","
    local tabbed = row:find "\t" and not bare:find "%d%s* %s*%d"
    separator = bare:find "," and not commas_are_decimal and "," or tabbed and "\t" or " "
  end
  return split(row, separator), separator
end

---A cell's number. Raises if there is none, or if the file has used the other decimal mark.
---@param cell? string
---@param line integer
---@param what string
---@return number
function Text:number(cell, line, what)
  if not cell or cell == "" then return self:fail(line, "%s is missing", what) end
  local value, mark = Text.parse(cell), cell:match "[.,]"
  if not value then return self:fail(line, "%s must be a number, got %s", what, errors.describe(cell)) end
  if not mark then return value end
  local other = self.marks[mark == "." and "," or "."]
  if other then
    self:fail(line, "%s and %s (line %d) have different decimal marks; use one, and no thousands separators",
      cell, other.cell, other.line)
  end
  self.marks[mark] = self.marks[mark] or { line = line, cell = cell }
  return value
end

---The rows of a text with their line numbers.
---@param text string
---@param first integer the line that it starts on
---@return fun(): string?, integer
function Text.rows(text, first)
  local next_row, line = (text .. "\n"):gmatch "([^\n]*)\n", first - 1
  return function()
    line = line + 1
    return next_row(), line
  end
end

return Text
