-- The text of figures: TeX labels, ticks, and the colour maps beside them.
local axis = require "onda.plot.axis"
local colors = require "onda.plot.colors"
local label = require "onda.plot.label"
local style = require "onda.plot.style"
local test = require "harness"
local tex = require "onda.plot.tex"

local NATURE = style.resolve "nature"
local FONT = NATURE.font

---The runs of a label, as "text" or "/italic/", with ^ or _ before a raised or lowered one.
---@param text string
---@return string
local function spell(text)
  local words = {}
  for i, run in ipairs(label.set(text, FONT).lines[1].runs) do
    words[i] = (run.y < 0 and "^" or run.y > 0 and "_" or "") .. (run.italic and "/%s/" or "%s"):format(run.text)
  end
  return table.concat(words, " ")
end

test.case("formulas", function()
  for text, runs in pairs {
    ["$E_z$"] = "/E/ _/z/",
    ["$10^{-3}$"] = "10 ^−3",
    ["$\\lambda_0^2$"] = "/λ/ ^2 _0",
    ["$\\Omega\\mathrm{d}x$"] = "Ωd /x/",
    ["$k_\\mathrm{max} \\le 2\\pi$"] = "/k/ _max ≤ 2 /π/",
    ["$\\mathrm{\\mu m}$"] = "μm",
    ["$\\text{a-b c}$"] = "a-b c",
    ["$90^\\circ$"] = "90°",
    ["$λ$"] = "/λ/",
  } do
    test.equal(spell(text), runs)
  end
end)

test.case("other text is drawn as typed", function()
  for _, text in ipairs { "a <b> & &amp; c", "x_1^2 {y} \\alpha - 100%", "costs $5", "µm, 波" } do
    test.equal(spell(text), text)
  end
  test.equal(spell "\\$1 to \\$2", "$1 to $2")
end)

test.case("a sign is tighter than a difference", function()
  test.at_least(label.set("$1-2$", FONT).width - label.set("1$-2$", FONT).width, 0.3 * FONT.size)
end)

test.case("long labels break at spaces, or shrink", function()
  local block = label.set("the field $a + b + c$ at the far end of the guide", FONT, 50)
  test.at_least(#block.lines, 3)
  test.equal(block.font.size, FONT.size)
  test.at_most(block.width, 50)
  test.at_most(label.set(("w"):rep(40), FONT, 50).width, 50)
  test.equal(#label.set("one\ntwo", FONT).lines, 2)
end)

test.case("a bad label names its fault", function()
  for text, words in pairs {
    ["$\\lamda$"] = "did you mean '\\lambda'",
    ["$x^{2$"] = "braces",
    ["$x}$"] = "braces",
    ["$x^$"] = "nothing after ^",
    ["$\\frac{1}$"] = "nothing after \\frac",
    ["$x_1_2$"] = "two _",
    ["$\theta$"] = "control character",
    ["$\nu$"] = "line break",
    ["\xB5m"] = "UTF-8",
    ["$" .. ("{"):rep(500) .. "$"] = "nested",
    ["$" .. ("\\hat"):rep(400) .. "$"] = "nested",
    [("x"):rep(3000)] = "longer",
  } do
    local message = test.raises(words, onda.plot.lines, { { x = { 1 }, y = { 1 } }, title = text })
    test.contains(message, "'title'")
  end
end)

-- For a longer search: ONDA_ROUNDS=200000 onda run.lua label_test.lua random
test.case("random labels are set, or refused with a reason", function()
  local pieces = {
    "$", "$", "$", "{", "}", "{}", "^", "_", "\\", " ", "  ", "\n", "x", "1", "-", "=", "'", "~", "é", "\xC3", "%",
    "\\alpha", "\\mathrm", "\\text", "\\frac", "\\sqrt", "\\hat", "\\bar", "\\vec", "\\circ", "\\sin", "\\!", "\\$",
  }
  local set = 0
  math.randomseed(6)
  for _ = 1, tonumber(os.getenv "ONDA_ROUNDS") or 2000 do
    local parts = {}
    for i = 1, math.random(0, 9) do parts[i] = pieces[math.random(#pieces)] end
    local text = (math.random(2) == 1 and "$%s$" or "%s"):format(table.concat(parts))
    local tokens, fault = tex.parse(text)
    if tokens then
      local block = label.set(text, FONT, 20)
      assert(block.width >= 0 and block.width <= 20 and block.height > 0 and block.height < 200, text)
      set = set + 1
    else
      assert(utf8.len(fault), text)
    end
  end
  test.at_least(set, 500)
end)

---@param scale onda.Axis
---@param length? number
---@return string # the ticks' labels
local function ticks_of(scale, length)
  local labels = {}
  for i, tick in ipairs(axis.plan(scale, NATURE, length or 200, "bottom").ticks) do
    local runs = {}
    for k, run in ipairs(tick.block.lines[1].runs) do runs[k] = run.text end
    labels[i] = table.concat(runs, "^")
  end
  return table.concat(labels, " ")
end

test.case("ticks are round, and have true minus signs", function()
  test.equal(ticks_of { low = -3, high = 3 }, "−3 −2 −1 0 1 2 3")
  test.equal(ticks_of({ low = -3, high = 3 }, 60), "−2 0 2")
  test.equal(ticks_of { low = -0.3, high = 0.1 + 0.2 }, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3")
  test.equal(ticks_of { low = 0, high = 360 }, "0 60 120 180 240 300 360")
  test.equal(ticks_of { low = 0, high = 3, is_integer = true }, "0 1 2 3")
  test.equal(ticks_of { low = 1e6, high = 1e6 + 1 }, "1000000.0 1000000.5 1000001.0")
  test.equal(ticks_of { low = 0, high = 4e-7 }, "0 50 100 150 200 250 300 350 400")
  test.equal(ticks_of({ low = -0.27, high = 0.27 }, 30), "−0.2 0.2", "one tick would give no scale")
  test.equal(ticks_of { kind = "log", low = -12.2, high = 0 }, "10^−12 10^−10 10^−8 10^−6 10^−4 10^−2 10^0")
  test.equal(ticks_of { kind = "log", low = 0.2, high = 1.8 }, "2 5 10 20 50")
end)

test.case("a power of ten goes into the axis's label", function()
  for text, expected in pairs { ["Gap (m)"] = "Gap (10−9 m)", Gap = "Gap (×10−9)", ["$f (x)$"] = "f(x) (×10−9)" } do
    local runs = axis.plan({ low = 0, high = 4e-7, label = text }, NATURE, 200, "left").label.lines[1].runs
    for i, run in ipairs(runs) do runs[i] = run.text end
    test.equal(table.concat(runs), expected)
  end
end)

test.case("given ticks are thinned if they would touch", function()
  local scale = { low = 0, high = 4 }
  axis.set_ticks(scale, { 4, 0, 1, { at = 2, label = "middle" }, 3 })
  test.equal(ticks_of(scale), "0 1 middle 3 4")
  test.equal(ticks_of(scale, 50), "0 middle 4")
end)

test.case("any range gets ticks that differ and do not touch", function()
  math.randomseed(6)
  for _ = 1, 300 do
    local span, length = 10 ^ (60 * math.random() - 30), 90 + 300 * math.random()
    local low = span * (2 * math.random() - 1) * 10 ^ math.random(0, 3)
    local scale = { low = low, high = low + span }
    if math.random(3) == 1 then scale = { kind = "log", low = -3.3, high = -3.3 + 10 ^ (3 * math.random() - 1.3) } end
    local placed = axis.plan(scale, NATURE, length, "bottom").ticks
    test.at_least(#placed, 2, ticks_of(scale, length))
    for i = 2, #placed do
      local a, b = placed[i - 1], placed[i]
      test.at_least((b.fraction - a.fraction) * length, (a.block.width + b.block.width) / 2 + 3)
    end
    assert(not (" " .. ticks_of(scale, length) .. " "):find " (%S+) %1 ", "two ticks read alike")
  end
end)

test.case("colour maps change evenly in lightness", function()
  for name, turns in pairs { viridis = 0, magma = 0, inferno = 0, cividis = 0, gray = 0, diverging = 1, cyclic = 1 } do
    local lightness = {}
    for i, color in ipairs(colors.sample(name, 15)) do lightness[i] = colors.to_oklab(color)[1] end
    local last = turns == 1 and 8 or 15
    -- Matplotlib's maps are even in CAM02-UCS, which parts from Oklab near black: hence from the second.
    local step = (lightness[last] - lightness[2]) / (last - 2)
    for i = 3, last do test.close(lightness[i] - lightness[i - 1], step, 0.35, name) end
    for i = 1, 7 * turns do test.near(lightness[i], lightness[16 - i], 0.012, name) end
  end
  local cycle = colors.sample("cyclic", 1000)
  test.at_most(require("pages").difference(cycle[1], cycle[1000]), 2)
end)
