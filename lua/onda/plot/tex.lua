-- Parses labels: text as typed, with a subset of TeX's mathematics between dollar signs.
local api = require "onda.schema.api"
local errors = require "onda.schema.errors"

---@class onda.MathNode
---@field kind "text"|"space"|"group"|"scripts"|"root"|"fraction"|"accent"
---@field text? string of text, or an accent's mark
---@field italic? boolean
---@field bold? boolean
---@field role? "binary"|"relation"|"operator"|"opening"|"comma" decides the space round it
---@field em? number the width of a space
---@field body? onda.MathNode under a root or an accent, over a fraction's bar, or before scripts
---@field over? onda.MathNode
---@field under? onda.MathNode

---A word, a run of spaces, a line break ("\n") or a formula.
---@alias onda.LabelToken string|onda.MathNode

local tex = {}

local LONGEST, DEEPEST = 2000, 16
local ESCAPE_HINT = 'write a TeX command as "$\\\\theta$", or as [[$\\theta$]]'

---@type table<string, { text: string, italic: boolean?, role: string? }> by command or by character
local SYMBOLS = {}

---@param role string?
---@param italic boolean?
---@param listing string pairs of a command's name and its text
local function define(role, italic, listing)
  for name, text in listing:gmatch "([!-~]+) ([^ \n]+)" do
    SYMBOLS["\\" .. name] = { text = text, role = role, italic = italic }
    if #text > 1 and utf8.len(text) == 1 then SYMBOLS[text] = SYMBOLS[text] or SYMBOLS["\\" .. name] end
  end
end

define(nil, true, [[
alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ
mu μ nu ν xi ξ omicron ο pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ
omega ω hbar ħ imath ı jmath j]])
define(nil, false, [[
Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω infty ∞ partial ∂ nabla ∇ ell ℓ
degree ° circ ∘ prime ′ angle ∠ perp ⊥ parallel ∥ ldots … dots … cdots ⋯ dagger † ast * star ⋆ bullet • AA Å
rangle ⟩ rbrace } } } vert | lvert | rvert | mid | Vert ‖ | ‖ % % & & # # _ _ $ $ backslash \ sum ∑ prod ∏ int ∫
oint ∮ forall ∀ exists ∃]])
define(nil, false, "upmu μ")
define("opening", false, "langle ⟨ lbrace { { {")
define("binary", false, "times × cdot · pm ± mp ∓ div ÷ cup ∪ cap ∩ otimes ⊗ oplus ⊕")
define("relation", false, [[
le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ simeq ≃ equiv ≡ propto ∝ ll ≪ gg ≫ in ∈ subset ⊂ to → rightarrow →
leftarrow ← leftrightarrow ↔ Rightarrow ⇒ uparrow ↑ downarrow ↓]])
local OPERATORS = "Re Im sin cos tan cot sinh cosh tanh arcsin arccos arctan exp log ln lg arg max min det lim"
for name in OPERATORS:gmatch "%a+" do
  SYMBOLS["\\" .. name] = { text = name, role = "operator" }
end
for role, characters in pairs { binary = "+", relation = "=<>", opening = "([", comma = ",;" } do
  for character in characters:gmatch "." do SYMBOLS[character] = { text = character, role = role } end
end
SYMBOLS["-"], SYMBOLS["'"] = { text = "−", role = "binary" }, SYMBOLS["\\prime"]

local SPACES = {
  ["\\,"] = 0.17, ["\\:"] = 0.22, ["\\;"] = 0.28, ["\\!"] = -0.17, ["\\ "] = 0.28, ["~"] = 0.28,
  ["\\quad"] = 1, ["\\qquad"] = 2, ["\\left"] = 0, ["\\right"] = 0,
}
local FACES = {
  ["\\mathrm"] = { italic = false },
  ["\\operatorname"] = { italic = false },
  ["\\mathit"] = { italic = true },
  ["\\mathbf"] = { italic = false, bold = true },
  ["\\boldsymbol"] = { bold = true },
  ["\\text"] = { italic = false, is_text = true },
  ["\\textrm"] = { italic = false, is_text = true },
}
-- These set the face of the rest of their group.
local SWITCHES = { ["\\rm"] = FACES["\\mathrm"], ["\\it"] = FACES["\\mathit"], ["\\bf"] = FACES["\\mathbf"] }
local ACCENTS = { -- a bar has no mark, and is drawn as a rule
  ["\\hat"] = "ˆ", ["\\tilde"] = "˜", ["\\dot"] = "˙", ["\\vec"] = "→", ["\\bar"] = "", ["\\overline"] = "",
}

---@class onda.MathReader
---@field source string
---@field position integer
---@field depth integer

---@param format string
---@param ... any
local function fail(format, ...)
  error({ fault = format:format(...) })
end

---The next command or character; nil at the end.
---@param reader onda.MathReader
---@param keeps_spaces? boolean
---@return string?
local function next_token(reader, keeps_spaces)
  local source = reader.source
  local at = keeps_spaces and reader.position or source:match("^ *()", reader.position)
  local token = source:match("^\\[A-Za-z]+", at) or source:match("^\\?[^\x80-\xBF][\x80-\xBF]*", at)
  reader.position = at + #(token or "")
  return token
end

---@param token string
local function refuse_command(token)
  local known, same_case = {}, token:find "^\\%u" and "^\\%u%a*$" or "^\\%l%a*$"
  for _, set in ipairs { SYMBOLS, SPACES, FACES, SWITCHES, ACCENTS, { ["\\sqrt"] = true, ["\\frac"] = true } } do
    for _, name in ipairs(api.sorted_keys(set)) do known[#known + 1] = name:match(same_case) end
  end
  fail("has the unknown command %s%s", token, errors.suggest(token, known):match "^; did you mean.*" or "")
end

local read_group, read_atom

---@param reader onda.MathReader
---@param face table
---@param owner string the token that needs it
---@return onda.MathNode
local function read_argument(reader, face, owner)
  local token = next_token(reader)
  if not token or token:find "^[}^_]" then fail("has nothing after %s", owner) end
  reader.depth = reader.depth + 1
  local node = read_atom(reader, face, token)
  reader.depth = reader.depth - 1
  return node
end

---@param reader onda.MathReader
---@param face table
---@param token string
---@return onda.MathNode
function read_atom(reader, face, token)
  if reader.depth > DEEPEST then fail("is nested more than %d deep", DEEPEST) end
  if token == "{" then return read_group(reader, face, true) end
  if SPACES[token] then return { kind = "space", em = SPACES[token] } end
  if SWITCHES[token] then fail("needs braces round %s and what it applies to", token) end
  if FACES[token] then
    local inner = FACES[token]
    face = { italic = inner.italic, bold = inner.bold or face.bold, is_text = inner.is_text }
    return read_argument(reader, face, token)
  end
  if ACCENTS[token] then
    return { kind = "accent", text = ACCENTS[token], body = read_argument(reader, face, token) }
  end
  if token == "\\sqrt" then return { kind = "root", body = read_argument(reader, face, token) } end
  if token == "\\frac" then
    local body = read_argument(reader, face, token)
    return { kind = "fraction", body = body, under = read_argument(reader, face, token) }
  end
  local is_command = token:sub(1, 1) == "\\"
  local symbol = (is_command or not face.is_text) and SYMBOLS[token]
  if is_command and not symbol then refuse_command(token) end
  symbol = symbol or { text = token, italic = token:find "^[A-Za-z]$" ~= nil }
  local italic = symbol.italic and face.italic ~= false
  return { kind = "text", text = symbol.text, role = symbol.role, italic = italic, bold = face.bold }
end

---Gives the group's last atom a script.
---@param group onda.MathNode
---@param token "^"|"_"
---@param script onda.MathNode
local function attach(group, token, script)
  local last, slot = group[#group], token == "^" and "over" or "under"
  if slot == "over" and (#script == 1 and script[1] or script).text == "∘" then
    group[#group + 1] = { kind = "text", text = "°" }
    return
  end
  if not last or last.kind ~= "scripts" then
    last = { kind = "scripts", body = last or { kind = "group" }, role = last and last.role }
    group[math.max(#group, 1)] = last
  end
  if last[slot] then fail("has two %s on one symbol; group them with braces", token) end
  last[slot] = script
end

---@param reader onda.MathReader
---@param face table
---@param is_braced boolean
---@return onda.MathNode
function read_group(reader, face, is_braced)
  local group = { kind = "group" }
  reader.depth = reader.depth + 1
  while true do
    local token = next_token(reader, face.is_text)
    if not token or token == "}" then
      if is_braced ~= (token == "}") then fail "has braces that do not match" end
      reader.depth = reader.depth - 1
      return group
    elseif SWITCHES[token] then
      face = SWITCHES[token]
    elseif (token == "^" or token == "_") and not face.is_text then
      attach(group, token, read_argument(reader, face, token))
    else
      group[#group + 1] = read_atom(reader, face, token)
    end
  end
end

---The next dollar sign that has no backslash before it.
---@param text string
---@param from integer
---@return integer?
local function next_dollar(text, from)
  local at = text:find("$", from, true)
  while at and text:sub(at - 1, at - 1) == "\\" do at = text:find("$", at + 1, true) end
  return at
end

---@param tokens onda.LabelToken[]
---@param text string
local function add_words(tokens, text)
  for word, spaces, newline in text:gsub("\\%$", "$"):gmatch "([^ \n]*)( *)(\n?)" do
    for _, token in ipairs { word, spaces, newline } do
      if token ~= "" then tokens[#tokens + 1] = token end
    end
  end
end

---@param text string
---@return onda.LabelToken[]
local function parse(text)
  if #text > LONGEST then fail("is longer than %d bytes", LONGEST) end
  if not utf8.len(text) then fail "is not valid UTF-8" end
  if text:find "[\0-\9\11-\31\127]" then fail("has a control character; %s", ESCAPE_HINT) end
  local tokens, position = {}, 1
  while true do
    local opening = next_dollar(text, position)
    local closing = opening and next_dollar(text, opening + 1)
    add_words(tokens, text:sub(position, closing and opening - 1 or -1))
    if not closing then return tokens end
    local source = text:sub(opening + 1, closing - 1)
    if source:find "\n" then fail("has a line break in a formula; %s", ESCAPE_HINT) end
    tokens[#tokens + 1] = read_group({ source = source, position = 1, depth = 0 }, {}, false)
    position = closing + 1
  end
end

---A dollar sign that has no partner, or follows a backslash, is an ordinary character.
---@param text string
---@return onda.LabelToken[]? tokens, string? fault in words that follow the label's name
function tex.parse(text)
  local ok, result = pcall(parse, text)
  if ok then return result end
  if type(result) ~= "table" then error(result, 0) end
  ---@cast result { fault: string }
  return nil, result.fault
end

---@param node onda.LabelToken
---@return string
local function spell(node)
  if type(node) == "string" then return node == "\n" and " " or node end
  if node.kind == "text" then return node.text end
  if node.kind == "space" then return node.em > 0 and " " or "" end
  if node.kind == "root" then return ("sqrt(%s)"):format(spell(node.body)) end
  if node.kind == "fraction" then return ("(%s)/(%s)"):format(spell(node.body), spell(node.under)) end
  local parts = { node.body and spell(node.body) or "" }
  parts[#parts + 1] = node.under and "_" .. spell(node.under)
  parts[#parts + 1] = node.over and "^" .. spell(node.over)
  for _, inner in ipairs(node) do parts[#parts + 1] = spell(inner) end
  return table.concat(parts)
end

---@param text string a label
---@return string # on one line, without TeX's commands
function tex.plain(text)
  return spell(tex.parse(text) or text)
end

tex.label = api.type("a string", "string", function(value)
  if type(value) ~= "string" then return nil end
  local tokens, fault = tex.parse(value)
  return tokens and value, fault
end)

return tex
