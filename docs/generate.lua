-- Usage: onda docs/generate.lua write|check
-- Makes the reference's pages and the definitions for LuaLS from the declarations in lua/onda, or fails if they are
-- out of date.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local manual = require "onda.schema.manual"

-- Each subject takes the functions under these names, then these classes. The last takes what is left.
local SUBJECTS = {
  { file = "shapes", title = "Shapes and meshes", "shape mesh", "shape mesh" },
  { file = "materials", title = "Materials, stacks and sources", "material stack source", "material stack source" },
  {
    file = "scenes", title = "Scenes and their solutions",
    "scene port pml load", "scene solution system s_matrix mode port pml",
  },
  { file = "fields", title = "Fields", "", "field vector_field" },
  { file = "figures", title = "Figures", "plot", "plot" },
  { file = "resonances", title = "Resonances and bands", "crystal", "resonance crystal bands" },
  {
    file = "studies", title = "Spectra, sweeps and design",
    "partial_spectrum sweep gradient optimize", "spectrum design",
  },
  {
    file = "vector", title = "Waveguides and bodies of revolution",
    "waveguide revolution", "waveguide waveguide_mode body body_solution body_field body_resonance",
  },
  {
    file = "problems", title = "General problems and solvers",
    "pde ode solver", "pde eigenpair ode ode_solution ode_field solver",
  },
  { file = "numbers", title = "Numbers, exact solutions and help", "", "" },
}

local lines = {}

---@param format string
---@param ... any
local function emit(format, ...)
  lines[#lines + 1] = format:format(...) .. "\n"
end

---@param text? string
---@return string # on one line
local function flatten(text)
  return ((text or ""):gsub("%s+", " "):match "^ ?(.-) ?$")
end

---@param header string[]
---@param rows string[][]
local function emit_table(header, rows)
  if #rows == 0 then return end
  emit("| %s |\n|%s", table.concat(header, " | "), (" --- |"):rep(#header))
  for _, row in ipairs(rows) do
    for i, cell in ipairs(row) do row[i] = flatten(cell):gsub("|", "\\|") end
    emit("| %s |", table.concat(row, " | "))
  end
  emit ""
end

---The rows of a declaration's table, each option with those inside it.
---@param declaration onda.Declaration
---@return { name: string, text: string, rows: string[][] }[]
local function option_groups(declaration)
  local groups = {}
  for _, parameter in ipairs(manual.parameters(declaration)) do
    local default = parameter.required and "required" or parameter.default and ("`%s`"):format(parameter.default) or ""
    local row = { ("`%s`"):format(parameter.name), parameter.type, default, parameter.doc }
    local name = parameter.name:match "^[%w_]*"
    if #groups == 0 or groups[#groups].name ~= name then table.insert(groups, { name = name, text = "", rows = {} }) end
    table.insert(groups[#groups].rows, row)
    groups[#groups].text = groups[#groups].text .. table.concat(row, "|")
  end
  return groups
end

local stated_at = {} -- by an option's text: a link to the entry that first gave it

---@param declaration onda.Declaration
---@param file string of its page
local function emit_entry(declaration, file)
  local name = declaration.name == declaration.class and api.signature(declaration) or declaration.name
  local title = (declaration.class and "" or "onda.") .. name
  local link = ("[`%s`](%s.md#%s)"):format(title, file, (title:lower():gsub("[^%w_ ]", ""):gsub(" ", "-")))
  emit("## %s\n", title)
  emit("`%s`\n\n%s\n", manual.heading(declaration), flatten(declaration.doc))
  local rows, shared, homes = {}, {}, {}
  for _, group in ipairs(option_groups(declaration)) do
    local home = stated_at[group.text]
    if home then
      if not shared[home] then shared[home], homes[#homes + 1] = {}, home end
      table.insert(shared[home], ("`%s`"):format(group.name))
    else
      stated_at[group.text] = link
      table.move(group.rows, 1, #group.rows, #rows + 1, rows)
    end
  end
  emit_table({ "Name", "Type", "Default", "Meaning" }, rows)
  for _, home in ipairs(homes) do emit("As in %s: %s.\n", home, table.concat(shared[home], ", ")) end
  if declaration.example then emit("```lua\n%s\n```\n", manual.example(declaration)) end
end

---@param described onda.Class
---@param file string of its page
local function emit_class(described, file)
  emit("## The %s object\n\n%s\n", described.name, flatten(described.doc))
  local rows = {}
  for i, field in ipairs(described.fields) do rows[i] = { ("`%s`"):format(field[1]), field[2], field.doc or "" } end
  emit_table({ "Field", "Type", "Meaning" }, rows)
  for _, method in ipairs(manual.methods(described.name)) do emit_entry(method, file) end
end

---@param name string
---@param list 1|2 of functions, or of classes
---@return table
local function subject_of(name, list)
  for _, subject in ipairs(SUBJECTS) do
    if (" %s "):format(subject[list]):find((" %s "):format(name), 1, true) then return subject end
  end
  return SUBJECTS[#SUBJECTS]
end

---@param subject table
local function reference_page(subject)
  emit("# %s\n\nA page of [the reference](../reference.md).\n", subject.title)
  for _, declaration in ipairs(manual.functions()) do
    if subject_of(declaration.name:match "^[^.]*", 1) == subject then emit_entry(declaration, subject.file) end
  end
  for name in subject[2]:gmatch "%S+" do
    if class.all[name] then emit_class(class.all[name], subject.file) end
  end
  for _, name in ipairs(subject[2] == "" and api.sorted_keys(class.all) or {}) do
    if subject_of(name, 2) == subject then emit_class(class.all[name], subject.file) end
  end
end

local function reference_index()
  emit "# Reference\n"
  emit "These pages are made from the declarations that check the arguments. In the REPL, `?NAME` shows the same text."
  emit "An option that several functions share is given once, and the others link to it.\n"
  local rows = {}
  for i, subject in ipairs(SUBJECTS) do
    local names = {}
    for _, name in ipairs(api.sorted_keys(onda)) do
      if subject_of(name, 1) == subject then table.insert(names, ("`onda.%s`"):format(name)) end
    end
    for _, name in ipairs(api.sorted_keys(class.all)) do
      if subject_of(name, 2) == subject and not rawget(onda, name) then table.insert(names, ("`%s`"):format(name)) end
    end
    rows[i] = { ("[%s](reference/%s.md)"):format(subject.title, subject.file), table.concat(names, ", ") }
  end
  emit_table({ "Page", "Contents" }, rows)
end

---@param text string types, where a class goes by its short name
---@return string
local function qualified(text)
  return (text:gsub("[%w_.]+", function(name) return (class.all[name] or name == "complex") and "onda." .. name end))
end

---@param entries onda.Entry[]|{ list: onda.Entry? }
---@param name string of the class
local function define_options(entries, name)
  emit("---@class %s", name)
  for _, entry in ipairs(entries) do
    local key = entry.position and ("[%d]"):format(entry.position) or entry[1]
    local optional = (entry.position or not entry.required) and "?" or ""
    emit("---@field %s%s %s # %s", key, optional, entry[2].annotation, flatten(entry.doc))
  end
  if entries.list then emit("---@field [integer] %s # %s", entries.list[2].annotation, flatten(entries.list.doc)) end
  emit ""
end

---@param declaration onda.Declaration
---@return string # the class of its options
local function options_class(declaration)
  return ("onda.%s.options"):format(declaration.name:gsub(":", "."))
end

---@param declaration onda.Declaration
---@return [string, string, string][] # name, with "?" if optional; type; doc
local function typed_parameters(declaration)
  local list = {}
  for i, argument in ipairs(declaration.args or {}) do
    local optional = (argument.optional or argument.default ~= nil) and "?" or ""
    list[i] = { argument[1] .. optional, argument[2].annotation, flatten(argument.doc) }
  end
  if declaration.options then
    local optional = api.record(declaration.options).check {} and "?" or ""
    list[#list + 1] = { "options" .. optional, options_class(declaration), "" }
  end
  return list
end

---@param declaration? onda.Declaration what calling the table or object does
local function define_call(declaration)
  if not declaration then return end
  local list = typed_parameters(declaration)
  for i, parameter in ipairs(list) do list[i] = parameter[1] .. ": " .. parameter[2] end
  emit("---@overload fun(%s): %s", table.concat(list, ", "), qualified(declaration.returns or "nil"))
end

---@param declaration onda.Declaration
---@param target string where it is stored
local function define_member(declaration, target)
  emit("---%s", flatten(declaration.doc))
  if type(declaration.value) ~= "function" then
    local annotation = declaration.returns or require("onda.schema.errors").class_name(declaration.value)
    return emit("---@type %s\n%s = nil\n", qualified(annotation or "any"), target)
  end
  local names = {}
  for i, parameter in ipairs(typed_parameters(declaration)) do
    emit("---@param %s %s%s", parameter[1], parameter[2], parameter[3] ~= "" and " # " .. parameter[3] or "")
    names[i] = parameter[1]:match "[^?]*"
  end
  if declaration.returns then emit("---@return %s", qualified(declaration.returns)) end
  emit("function %s(%s) end\n", target, table.concat(names, ", "))
end

---@param defined onda.Class
local function define_class(defined)
  local variable = defined.name:gsub("%W", "_") .. "_object"
  emit("---%s\n---@class onda.%s", flatten(defined.doc), defined.name)
  for _, field in ipairs(defined.fields) do
    emit("---@field %s %s # %s", field[1], qualified(field[2]), flatten(field.doc))
  end
  for _, event in ipairs { "band", "bor", "sub" } do
    if defined.operators["__" .. event] then emit("---@operator %s: onda.%s", event, defined.name) end
  end
  if defined.operators.__len then emit "---@operator len: integer" end
  define_call(defined.call_declaration)
  emit("local %s = {}\n", variable)
  for _, method in ipairs(manual.methods(defined.name)) do
    if method.name ~= defined.name then define_member(method, variable .. method.name:match ":.*") end
  end
end

local function define_complex()
  emit "---@class onda.complex\n---@field re number\n---@field im number"
  emit "---@field abs fun(self): number\n---@field arg fun(self): number\n---@field conj fun(self): onda.complex"
  for _, event in ipairs { "add", "sub", "mul", "div", "pow" } do
    emit("---@operator %s(number|onda.complex): onda.complex", event)
  end
  emit "---@operator unm: onda.complex\n"
end

local function definitions()
  emit "---@meta\n-- For editors (LuaLS); never run. `make reference` generates it from the declarations.\n"
  emit "---@class onda\nonda = {}\n"
  define_complex()
  local namespaces = {}
  for members, name in pairs(api.namespaces) do namespaces[name] = members end
  for _, name in ipairs(api.sorted_keys(namespaces)) do
    if name ~= "onda" then
      emit("---@class %s.module", name)
      define_call(api.declaration_of(namespaces[name]))
      emit("%s = {}\n", name)
    end
  end
  for _, declaration in ipairs(manual.functions()) do
    if declaration.options then define_options(declaration.options, options_class(declaration)) end
    if not namespaces["onda." .. declaration.name] then define_member(declaration, "onda." .. declaration.name) end
  end
  for _, name in ipairs(api.sorted_keys(class.all)) do
    for _, method in ipairs(manual.methods(name)) do
      if method.options then define_options(method.options, options_class(method)) end
    end
    define_class(class.all[name])
  end
  emit "return onda"
end

assert(arg[1] == "write" or arg[1] == "check", "usage: onda docs/generate.lua write|check")

---@param path string from the folder of this script
---@param generate function
---@param ... any its arguments
local function make(path, generate, ...)
  lines, path = {}, arg[0]:match "^(.-)[^/]*$" .. path
  generate(...)
  local text = table.concat(lines):gsub("\n+$", "\n")
  local file <close> = assert(io.open(path, arg[1] == "write" and "w" or "r"))
  if arg[1] == "write" then return assert(file:write(text)) end
  assert(file:read "a" == text, path .. " is out of date: run make reference")
end

make("reference.md", reference_index)
for _, subject in ipairs(SUBJECTS) do make(("reference/%s.md"):format(subject.file), reference_page, subject) end
make("../lua/onda/definitions.lua", definitions)
