-- Sets labels: turns parsed text into positioned runs of single fonts. Lengths are points, with y downward.
local core = require "onda.core"
local tex = require "onda.plot.tex"

---@class onda.Font
---@field family string
---@field size number
---@field bold? boolean
---@field is_tight? boolean no space round operators, as in scripts

---One line, with its origin at the start of the baseline.
---@class onda.Line
---@field runs { text: string, x: number, y: number, size: number, italic: boolean, bold: boolean }[]
---@field rules { thickness: number, [integer]: number }[] polylines x1, y1, x2, y2, ...
---@field width number
---@field above number the ink's reach
---@field below number
---@field overhang number of the last letter's ink, past the width
---@field pending? table a run that may yet grow
---@field baseline? number below the top of its block

---@class onda.Block
---@field lines onda.Line[]
---@field font onda.Font
---@field width number
---@field height number

local label = {}

-- Parts of the font's size.
local CAP_HEIGHT, DESCENT, LEADING, AXIS_HEIGHT, RULE = 0.72, 0.21, 0.2, 0.27, 0.055
local SCRIPT_SIZE, SCRIPT_RISE, SCRIPT_DROP = 0.72, 0.38, 0.2
local PADDING = { binary = 0.2, relation = 0.26, operator = 0.17, comma = 0.17 }

---@return onda.Line
local function new_line()
  return { runs = {}, rules = {}, width = 0, above = 0, below = 0, overhang = 0 }
end

---Measures the pending run, and moves past it.
---@param line onda.Line
---@param font onda.Font
local function flush(line, font)
  local run = line.pending
  if not run then return end
  local advance, right, above, below = core.text_measure(run.text, font.family, run.size, run.italic, run.bold)
  run.x = line.width + line.overhang
  line.runs[#line.runs + 1], line.pending = run, nil
  line.width, line.overhang = run.x + advance, run.italic and math.max(0, right - advance) or 0
  line.above, line.below = math.max(line.above, above), math.max(line.below, below)
end

---Neighbours in one font share a run, which keeps their kerning and lets a PDF reader find the word.
---@param line onda.Line
---@param font onda.Font
---@param node { text: string, italic: boolean?, bold: boolean? }
local function add_text(line, font, node)
  local italic, bold, run = node.italic or false, node.bold or font.bold or false, line.pending
  if run and run.italic == italic and run.bold == bold then
    run.text = run.text .. node.text
  else
    flush(line, font)
    line.pending = { text = node.text, y = 0, size = font.size, italic = italic, bold = bold }
  end
end

---@param line onda.Line
---@param font onda.Font
---@param em number
local function add_space(line, font, em)
  if em == 0 then return end
  flush(line, font)
  line.width = line.width + em * font.size
end

---Copies a finished line into another, with its origin at (x, y).
---@param line onda.Line
---@param part onda.Line
---@param x number
---@param y number
local function place(line, part, x, y)
  for _, run in ipairs(part.runs) do
    run.x, run.y = run.x + x, run.y + y
    line.runs[#line.runs + 1] = run
  end
  for _, rule in ipairs(part.rules) do
    for i = 1, #rule, 2 do rule[i], rule[i + 1] = rule[i] + x, rule[i + 1] + y end
    line.rules[#line.rules + 1] = rule
  end
  line.above, line.below = math.max(line.above, part.above - y), math.max(line.below, part.below + y)
  line.width, line.overhang = math.max(line.width, x + part.width), 0
end

---@type table<string, fun(line: onda.Line, font: onda.Font, node: onda.MathNode)> by the node's kind
local ADD = { text = add_text }

---A node on a line of its own; smaller, and without space round operators, if `factor` is given.
---@param node onda.MathNode
---@param font onda.Font
---@param factor? number
---@return onda.Line
local function set_apart(node, font, factor)
  local line = new_line()
  if factor then font = { family = font.family, bold = font.bold, size = factor * font.size, is_tight = true } end
  ADD[node.kind](line, font, node)
  flush(line, font)
  line.width, line.overhang = line.width + line.overhang, 0
  return line
end

---@param line onda.Line
---@param font onda.Font
---@param points table x1, y1, x2, y2, ...; it gets its thickness
local function add_rule(line, font, points)
  points.thickness = RULE * font.size
  line.rules[#line.rules + 1] = points
  line.above = math.max(line.above, points.thickness - points[#points])
end

function ADD.space(line, font, node)
  add_space(line, font, node.em)
end

function ADD.group(line, font, group)
  local previous = "opening"
  for i, node in ipairs(group) do
    local role = node.role
    if role == "binary" and previous then role = "opening" end -- a sign
    local padding = not font.is_tight and PADDING[role] or 0
    local following = group[i + 1]
    if role ~= "comma" and not previous then add_space(line, font, padding) end
    ADD[node.kind](line, font, node)
    local is_followed = following and not (role == "operator" and following.role) or role == "relation"
    if is_followed then add_space(line, font, padding) end
    previous = role
  end
end

function ADD.scripts(line, font, node)
  ADD[node.body.kind](line, font, node.body)
  flush(line, font)
  local x, overhang = line.width, line.overhang
  local over = node.over and set_apart(node.over, font, SCRIPT_SIZE)
  local under = node.under and set_apart(node.under, font, SCRIPT_SIZE)
  local rise, drop = SCRIPT_RISE * font.size, SCRIPT_DROP * font.size
  if over and under then drop = math.max(drop, under.above + over.below + 0.12 * font.size - rise) end
  if over then place(line, over, x + overhang + 0.03 * font.size, -rise) end
  if under then place(line, under, x, drop) end
  line.width = line.width + 0.04 * font.size
end

function ADD.root(line, font, node)
  flush(line, font)
  local body, x, em = set_apart(node.body, font), line.width + line.overhang, font.size
  local top, foot = -math.max(body.above, 0.5 * em) - 0.14 * em, math.max(body.below, 0.05 * em)
  local knee, right = (top + 1.5 * foot) / 2.5, x + 0.68 * em + body.width
  add_rule(line, font, {
    x + 0.04 * em, knee + 0.06 * em, x + 0.14 * em, knee, x + 0.3 * em, foot, x + 0.56 * em, top, right, top,
  })
  place(line, body, x + 0.62 * em, 0)
  line.width = right
end

function ADD.fraction(line, font, node)
  flush(line, font)
  local over, under = set_apart(node.body, font, SCRIPT_SIZE), set_apart(node.under, font, SCRIPT_SIZE)
  local gap, bar = 0.12 * font.size, -AXIS_HEIGHT * font.size
  local x, width = line.width + line.overhang + gap, math.max(over.width, under.width)
  add_rule(line, font, { x, bar, x + width, bar })
  place(line, over, x + (width - over.width) / 2, bar - gap - over.below)
  place(line, under, x + (width - under.width) / 2, bar + gap + under.above)
  line.width = x + width + gap
end

function ADD.accent(line, font, node)
  flush(line, font)
  local body, x = set_apart(node.body, font), line.width + line.overhang
  local slant = body.runs[1] and body.runs[1].italic and 0.1 * font.size or 0
  local foot = -body.above - 0.08 * font.size
  place(line, body, x, 0)
  if node.text == "" then return add_rule(line, font, { x + slant, foot, x + body.width, foot }) end
  local mark = set_apart({ kind = "text", text = node.text }, font, node.text == "→" and 0.6 or 1)
  local _, _, _, lowest = core.text_measure(node.text, font.family, mark.runs[1].size, false, false)
  mark.below = lowest
  place(line, mark, x + slant + (body.width - mark.width) / 2, foot - lowest)
  line.width = x + body.width
end

---@param tokens onda.LabelToken[]
---@param first integer
---@param last integer
---@param font onda.Font
---@return onda.Line
local function set_line(tokens, first, last, font)
  local group = { kind = "group" }
  for i = first, last do
    group[#group + 1] = type(tokens[i]) == "string" and { kind = "text", text = tokens[i] } or tokens[i]
  end
  return set_apart(group, font)
end

---Fills lines greedily, breaking at spaces outside formulas.
---@param tokens onda.LabelToken[]
---@param font onda.Font
---@param width number
---@return onda.Line[]
local function break_lines(tokens, font, width)
  local lines, first, fitting, resume = {}, 1, nil, 1
  local i = 1
  while i <= #tokens + 1 do
    local token = tokens[i]
    local is_end = i > #tokens or token == "\n"
    if is_end or width < math.huge and type(token) == "string" and token:sub(1, 1) == " " then
      local line = set_line(tokens, first, i - 1, font)
      if line.width > width and fitting then
        lines[#lines + 1], first, i, fitting = fitting, resume, resume - 1, nil
      elseif is_end then
        lines[#lines + 1], first, fitting = line, i + 1, nil
      elseif i > first then
        fitting, resume = line, i + 1
      end
    end
    i = i + 1
  end
  return lines
end

---Sets a label, in lines no wider than `width`. A word that is too wide makes all of it smaller.
---@param text string a valid label
---@param font onda.Font
---@param width? number
---@return onda.Block
function label.set(text, font, width)
  width = width or math.huge
  local block = { lines = break_lines(assert(tex.parse(text)), font, width), font = font, width = 0 }
  local y = 0
  for i, line in ipairs(block.lines) do
    line.baseline = (i > 1 and y + LEADING * font.size or 0) + math.max(line.above, CAP_HEIGHT * font.size)
    y = line.baseline + math.max(line.below, DESCENT * font.size)
    block.width = math.max(block.width, line.width)
  end
  block.height = y
  if block.width <= width then return block end
  local smaller = { family = font.family, bold = font.bold, size = 0.99 * font.size * width / block.width }
  return label.set(text, smaller, width)
end

---How far below a block's top the eye puts its middle: halfway up the digits of a single line.
---@param block onda.Block
---@return number
function label.middle(block)
  local lines = block.lines
  return (lines[1].baseline + lines[#lines].baseline - CAP_HEIGHT * block.font.size) / 2
end

return label
