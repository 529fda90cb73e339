-- Tab completion. It follows names and fields, and the declared results of calls; it never makes a call.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"

local KEYWORDS = "and break do else elseif end false for function goto if in local nil not or repeat return then \z
  true until while"
local OPENER = { [")"] = "(", ["}"] = "{", ["]"] = "[" }
local STRING = '""' -- the token of any string

---@class onda.Typed what is known of an expression
---@field value? any
---@field class? onda.Class

---@class onda.TypedLine
---@field session onda.Session
---@field tokens string[]
---@field parent integer[] for each token, the index of the bracket that is open before it

---@param text string
---@param start integer of the opening quote
---@return integer? # the position after the string
local function skip_string(text, start)
  local i = start + 1
  while i <= #text do
    if text:byte(i) == text:byte(start) then return i + 1 end
    i = i + (text:sub(i, i) == "\\" and 2 or 1)
  end
  return nil
end

---@param session onda.Session
---@param text string
---@return onda.TypedLine line, boolean in_string
local function scan(session, text)
  local tokens, parent, open, i = {}, {}, nil, text:find "%S"
  while i do
    local token = text:match("^%-%-[^\n]*", i) or text:match("^[%w_]+", i) or text:match("^%.%.+", i) or text:sub(i, i)
    local after = i + #token ---@type integer?
    if token == '"' or token == "'" then
      token, after = STRING, skip_string(text, i)
      if not after then break end
    end
    if not token:find "^%-%-" then
      tokens[#tokens + 1], parent[#tokens + 1] = token, open
      if token:find "^[({[]" then open = #tokens elseif OPENER[token] then open = parent[open] end
    end
    i = text:find("%S", after)
  end
  parent[#tokens + 1] = open
  return { session = session, tokens = tokens, parent = parent }, i ~= nil
end

---@param value any
---@return onda.Typed
local function typed(value)
  return { value = value, class = class.all[errors.class_name(value)] }
end

---@param owner onda.Typed
---@param key string|integer
---@return onda.Typed
local function member(owner, key)
  if type(owner.value) == "string" then return typed(string[key]) end
  if type(owner.value) == "table" then return typed(select(2, pcall(function() return owner.value[key] end))) end
  if not owner.class then return {} end
  for _, field in ipairs(owner.class.fields) do
    if field[1] == key then
      local readable, value = pcall(function() return owner.value[key] end)
      return readable and typed(value) or { class = class.all[field[2]] }
    end
  end
  return typed(owner.class.methods[key])
end

---@param callee onda.Typed
---@return onda.Declaration?
local function declaration_of(callee)
  if callee.class then return callee.class.call_declaration end
  return api.declaration_of(callee.value)
end

---The expression that ends at token i.
---@param line onda.TypedLine
---@param i integer
---@return onda.Typed
local function resolve(line, i)
  local token, previous = line.tokens[i] or "", line.tokens[i - 1]
  if token:find "^[%a_]" then
    if previous == "." or previous == ":" then return member(resolve(line, i - 2), token) end
    return typed(line.session:get(token))
  end
  local opener = OPENER[token] and line.parent[i] or token == STRING and i
  if not opener then return {} end
  local before = resolve(line, opener - 1)
  if token == "]" then return opener == i - 2 and member(before, tonumber(previous) or "") or {} end
  local called = declaration_of(before)
  return { class = called and class.all[called.returns] }
end

---The types that the table opened at token `brace` may have, with alternatives spread out.
---@type fun(line: onda.TypedLine, brace: integer): onda.Type[]
local table_types

---The types of the value that starts at token i.
---@param line onda.TypedLine
---@param i integer
---@return onda.Type[]
local function value_types(line, i)
  local tokens, outer, found = line.tokens, line.parent[i], {}
  local position = 1
  for k = (outer or i) + 1, i - 1 do
    if tokens[k] == "," and line.parent[k] == outer then position = position + 1 end
  end
  local called = declaration_of(resolve(line, i - 1))
  if called then position = 1 elseif tokens[outer] == "(" then called = declaration_of(resolve(line, outer - 1)) end
  if called then
    local argument = (called.args or {})[position]
    return { argument and argument[2] or called.options and api.record(called.options) }
  end
  if tokens[outer] ~= "{" then return found end
  local key = tokens[i - 1] == "=" and tokens[i - 2]
  for _, container in ipairs(table_types(line, outer)) do
    for _, entry in ipairs(container.entries or {}) do
      if entry[1] == key or not key and entry.position == position then found[#found + 1] = entry[2] end
    end
    if not key then found[#found + 1] = container.item or container.list and container.list[2] end
  end
  return found
end

function table_types(line, brace)
  local found = value_types(line, brace)
  for _, candidate in ipairs(found) do
    for _, alternative in ipairs(candidate.alternatives or {}) do found[#found + 1] = alternative end
  end
  return found
end

---@param line onda.TypedLine
---@return string[] # "key = " for each option that may come next, and is not yet given
local function option_keys(line)
  local tokens, keys, given = line.tokens, {}, {}
  local brace = line.parent[#tokens + 1]
  if tokens[brace] ~= "{" or not tokens[#tokens]:find "^[{,;]" then return keys end
  for i = brace + 1, #tokens do
    if tokens[i + 1] == "=" and line.parent[i] == brace then given[tokens[i]] = true end
  end
  for _, candidate in ipairs(table_types(line, brace)) do
    for _, entry in ipairs(candidate.entries or {}) do
      if not (given[entry[1]] or entry.position) then keys[#keys + 1] = entry[1] .. " = " end
    end
  end
  return keys
end

---@param owner onda.Typed
---@param methods_only boolean
---@return string[]
local function member_names(owner, methods_only)
  if errors.class_name(owner.value) == "complex" then
    return methods_only and { "abs", "arg", "conj" } or { "re", "im" }
  end
  if owner.class then return methods_only and api.sorted_keys(owner.class.methods) or owner.class:members() end
  local names = type(owner.value) == "table" and api.sorted_keys(owner.value) or {}
  local metatable = debug.getmetatable(owner.value)
  if metatable and type(metatable.__index) == "table" then
    for _, name in ipairs(api.sorted_keys(metatable.__index)) do names[#names + 1] = name end
  end
  return names
end

---@param line onda.TypedLine
---@return string[]
local function visible_names(line)
  local names = api.sorted_keys(_G)
  for name in pairs(line.session.variables) do names[#names + 1] = name end
  for keyword in KEYWORDS:gmatch "%a+" do names[#names + 1] = keyword end
  return names
end

---@param line onda.TypedLine
---@return string[] # the choices of an option that takes one of a few strings
local function string_choices(line)
  local choices = {}
  for _, candidate in ipairs(table_types(line, #line.tokens + 1)) do
    for _, choice in ipairs(candidate.choices or {}) do choices[#choices + 1] = choice end
  end
  return choices
end

---@param names string[]
---@param word string
---@return string[]
local function starting_with(names, word)
  local matches = {}
  for _, name in ipairs(names) do
    if name:sub(1, #word) == word then matches[#matches + 1] = name end
  end
  return matches
end

---@param session onda.Session
---@param before string the entry up to the word
---@param word string
---@return string[]? # what may replace the word; nil where a file name may
return function(session, before, word)
  local line, in_string = scan(session, before)
  if in_string then
    local choices = string_choices(line)
    return choices[1] and starting_with(choices, word)
  end
  local last = line.tokens[#line.tokens]
  if last == "." or last == ":" then
    local owner = resolve(line, #line.tokens - 1)
    if line.tokens[1] == "?" and owner.value == nil and #line.tokens == 3 then -- as in ?shape. or ?mesh:
      owner = last == ":" and { class = class.all[line.tokens[2]] } or typed(rawget(require "onda", line.tokens[2]))
    end
    return starting_with(member_names(owner, last == ":"), word)
  end
  local keys = starting_with(option_keys(line), word)
  if keys[1] then return keys end
  local names = visible_names(line)
  if last == "?" then
    for name in pairs(require "onda") do names[#names + 1] = name end
    for name in pairs(class.all) do names[#names + 1] = name end
  end
  return starting_with(names, word)
end
