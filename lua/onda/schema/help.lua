-- onda.help: the declarations as text for a terminal.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local manual = require "onda.schema.manual"

local MAX_WIDTH = 100

---Fills lines with words.
---@param lines string[] appended to
---@param lead string starts the first line; the others are indented as far
---@param text string
local function paragraph(lines, lead, text)
  local width = math.min(core.terminal_columns(1) or 80, MAX_WIDTH) - 1
  local line, empty = lead, true
  -- A short table in the text stays on one line: its spaces hide as \0.
  text = text:gsub("`", ""):gsub("%b{}", function(braces) return #braces < 32 and braces:gsub(" ", "\0") end)
  for hidden in text:gmatch "%S+" do
    local word = hidden:gsub("\0", " ")
    if not empty and utf8.len(line) + 1 + utf8.len(word) > width then
      lines[#lines + 1], line, empty = line, (" "):rep(#lead), true
    end
    line, empty = line .. (empty and "" or " ") .. word, false
  end
  lines[#lines + 1] = line:gsub("%s+$", "")
end

---Two columns.
---@param lines string[] appended to
---@param rows [string, string][]
local function columns(lines, rows)
  local width = 0
  for _, row in ipairs(rows) do width = math.max(width, #row[1]) end
  lines[#lines + 1] = rows[1] and "" or nil
  for _, row in ipairs(rows) do paragraph(lines, "  " .. row[1] .. (" "):rep(width - #row[1] + 2), row[2]) end
end

---@param doc? string
---@return string
local function first_sentence(doc)
  return doc and (doc:match "^(.-%.)%s+%u" or doc) or ""
end

---@param lines string[] appended to
---@param declaration onda.Declaration
local function describe_declaration(lines, declaration)
  paragraph(lines, "", manual.heading(declaration))
  paragraph(lines, "  ", declaration.doc or "")
  local rows = {}
  for i, parameter in ipairs(manual.parameters(declaration)) do
    local status = parameter.required and "; required" or parameter.default and "; default " .. parameter.default or ""
    rows[i] = { parameter.name, ("%s [%s%s]"):format(parameter.doc, parameter.type, status) }
  end
  columns(lines, rows)
  if declaration.example then
    lines[#lines + 1] = "\nExample:\n  " .. manual.example(declaration):gsub("\n", "\n  ")
  end
end

---@param lines string[] appended to
---@param described onda.Class
local function describe_class(lines, described)
  paragraph(lines, "", ("%s: %s"):format(errors.a(described.name):gsub("^a", "A"), described.doc or ""))
  local rows = {}
  for i, field in ipairs(described.fields) do rows[i] = { described.name .. "." .. field[1], field.doc or "" } end
  for _, method in ipairs(manual.methods(described.name)) do
    local name = method.name == described.name and api.signature(method) or method.name
    rows[#rows + 1] = { name, first_sentence(method.doc) }
  end
  columns(lines, rows)
end

---Lists the functions in a namespace.
---@param lines string[] appended to
---@param name string as written after "onda."; "" for all
local function list_members(lines, name)
  local rows = {}
  for _, declaration in ipairs(manual.functions()) do
    if name == "" or declaration.name:sub(1, #name + 1) == name .. "." then
      rows[#rows + 1] = { "onda." .. declaration.name, first_sentence(declaration.doc) }
    end
  end
  columns(lines, rows)
end

---All that goes by a name: "mesh" is both a function and a class.
---@param name string
---@return string[] lines
local function describe_name(name)
  local lines = {}
  for _, declaration in ipairs(api.declarations) do
    if declaration.name == name and declaration.class ~= name then describe_declaration(lines, declaration) end
  end
  list_members(lines, name)
  if class.all[name] then
    lines[#lines + 1] = lines[1] and "" or nil
    describe_class(lines, class.all[name])
  end
  if name == "" then
    lines[#lines + 1] = "\n?NAME or help(value) says more, as in ?shape.circle, ?scene:solve or ?solution."
    lines[#lines + 1] = "Any other word is searched for, as in ?extinction."
  end
  return lines
end

---@param text string
---@param words string in lower case
---@return string? # the first sentence that has them
local function sentence_with(text, words)
  for sentence in (text .. " "):gsub("([^.]%.) +(%u)", "%1\0%2"):gmatch "[^\0]+" do
    if sentence:lower():find(words, 1, true) then return sentence end
  end
end

---Every function, option, class and field whose name or text has some words, in any case.
---@param words string
---@return string[] lines
local function search(words)
  local rows, lines, lower = {}, {}, words:lower()
  local function try(name, doc, lead)
    local found = sentence_with(doc or "", lower) or (lead or name):lower():find(lower, 1, true) and first_sentence(doc)
    if found then rows[#rows + 1] = { name, (lead and lead .. ": " or "") .. found } end
    return found
  end
  for _, declaration in ipairs(api.declarations) do
    local name = (declaration.class and "" or "onda.") .. declaration.name
    for _, parameter in ipairs(try(name, declaration.doc) and {} or manual.parameters(declaration)) do
      if try(name, parameter.doc, parameter.name) then break end
    end
  end
  for name, described in pairs(class.all) do
    try(name, described.doc)
    for _, field in ipairs(described.fields) do try(name .. "." .. field[1], field.doc) end
  end
  table.sort(rows, function(a, b) return a[1] .. " " .. a[2] < b[1] .. " " .. b[2] end)
  lines[1] = rows[1] and ("'%s' is in the help of:"):format(words)
  columns(lines, rows)
  return lines
end

---@param topic string a full name, its last part, or words to search for
---@return string[] lines
local function look_up(topic)
  local name = topic:gsub("^onda%.", ""):gsub("^onda$", "")
  local lines = describe_name(name)
  if lines[1] then return lines end
  local names, matches = {}, {}
  for i, declaration in ipairs(api.declarations) do
    names[i] = declaration.name
    if declaration.name:match "[%w_]+$" == name then matches[#matches + 1] = declaration end
  end
  if #matches == 0 then
    lines = search(topic)
    if lines[1] then return lines end
    errors.raise("there is no help on '%s'%s", topic, errors.suggest(name, names):match ".*%?" or "")
  end
  for i, declaration in ipairs(matches) do
    lines[#lines + 1] = i > 1 and "" or nil
    describe_declaration(lines, declaration)
  end
  return lines
end

---@param topic any
---@return string[] lines
local function describe(topic)
  if type(topic) == "string" then return look_up(topic) end
  if api.namespaces[topic] then return look_up(api.namespaces[topic]) end
  local lines, declaration, class_name = {}, api.declaration_of(topic), errors.class_name(topic)
  if declaration then describe_declaration(lines, declaration) end
  if class.all[class_name] then
    lines[#lines + 1] = declaration and "" or tostring(topic)
    describe_class(lines, class.all[class_name])
  end
  if lines[1] then return lines end
  if class_name then return look_up(class_name) end
  return { ("%s: Onda has no help on it. Lua's own functions are in Lua's manual."):format(errors.describe(topic)) }
end

return api.define {
  name = "help",
  doc = "Prints the options, defaults and an example of a function, or the fields and methods of an object.",
  args = { { "topic", api.any, default = "onda", doc = "A function, an object, a name such as `scene:solve`, \z
    or words to search for." } },
  example = "onda.help(onda.shape.circle)",
  run = function(topic) io.write((table.concat(describe(topic), "\n"):gsub("^\n", "")), "\n") end,
}
