local dispersion = require "onda.wave.dispersion"
local errors = require "onda.schema.errors"
local test = require "harness"
local j, sqrt = onda.j, math.sqrt

---@param text string
---@param unit? string
---@return onda.Dispersion
local function load(text, unit)
  return dispersion.load(test.temporary("", text), unit or "um")
end

local CSV = "wl,n,k\n0.4,1.5,0.25\n0.5,2,0.5\n0.8,2.6,0.2\n"
local BLOCKS = "wl,n\n0.4,1.5\n0.5,2\n0.8,2.6\n,\nwl,k\n0.5,0.5\n0.6,0.4\n0.9,0\n"
local YAML = [[
COMMENTS: |
    Made up, at 20 °C
DATA:
  - type: tabulated nk
    data: |
        0.4 1.5 0.25
        0.5 2 0.5
        0.8 2.6 0.2
PROPERTIES:
  - type: formula 5
    coefficients: 7
]]

---@param text string
---@param format string
---@return string
local function widen(text, format)
  return (text:gsub(utf8.charpattern, function(character) return format:pack(utf8.codepoint(character)) end))
end

---@param text string
---@return string
local function in_german(text)
  return (text:gsub(",", ";"):gsub("(%d)%.(%d)", "%1,%2"))
end

test.case("files as people save them give the same index", function()
  local forms = {
    "0.4 1.5 0.25\n0.5 2 0.5\n0.8 2.6 0.2", "0,4 1,5 0,25\n0,5 2 0,5\n0,8 2,6 0,2",
    "0.8,2.6,.2\n.4,1.5,.25\n5E-1,+2,0.5\n",
    '"wl","n","k"\n"0,5","2","0,5"\n"0,8","2,6","0,2"\n', "k;Wavelength (nm);n\n0.5;500;2\n0.2;800;2.6\n",
    "wl,n,k\n\181m,,\n0.5,2,0.5\n0.8,2.6,0.2\n", "# lambda [nm] n k\n500 2 0.5\n800 2.6 0.2 # last\n",
    ",wl,n,k\n0,0.5,2,0.5\n1,0.8,2.6,0.2\n", "wl,n,Remarks\n0.5,2,good\n0.8,2.6\nwl,k\n0.6,0.4\n",
    "sep=;\n" .. in_german(CSV), CSV .. "0.5,2,0.5\nMeasured by us in 2020\n", (YAML:gsub("  ", "\t")),
    (YAML:gsub("°", "\176")), '{"DATA": [{"type": "tabulated nk", "data": "0.5 2 0.5\\n0.8 2.6 0.2"}]}',
  }
  for _, text in ipairs { CSV, BLOCKS, YAML } do
    for _, form in ipairs {
      text, "\u{FEFF}" .. text, widen("\u{FEFF}" .. text, "<I2"), widen(text, ">I2"), widen("\u{FEFF}" .. text, "<I4"),
      (text:gsub("\n", "\r\n")), (text:gsub("\n", "\r")), (text:gsub("(%d)[ ,]%f[%d]", "%1\t")), in_german(text),
      "Film 2 of 3, at 300 K\n" .. text, "Film 2 of 3\n" .. text, (text:gsub("\n", "\n\n")), text:upper(), text:lower(),
      (text:gsub(",", " , ")),
    } do
      table.insert(forms, form)
    end
  end
  for _, text in ipairs(forms) do test.near(load(text):index(0.6), 2.2 - 0.4 * j, 1e-15, text) end
end)

test.case("units, and the ends of the range", function()
  for unit, micrometre in pairs { nm = 1e3, um = 1, mm = 1e-3, m = 1e-6 } do
    test.near(load(CSV, unit):index(0.4 * micrometre), 1.5 - 0.25 * j, 1e-15)
    test.near(load(CSV, unit):index(0.8 * micrometre), 2.6 - 0.2 * j, 1e-15)
  end
  test.near(load("0.6328,1.7\n", "nm"):index(632.8), 1.7, 0)
  test.contains(test.raises("400 to 800 nm", function() load(CSV, "nm"):index(0.6) end), 'Is unit = "nm"')
  test.raises("k from 0.5 to 0.9", function() load(BLOCKS):index(0.45) end)
end)

---@param number integer
---@param coefficients string
---@return string
local function formula(number, coefficients)
  return ("DATA:\n- type: formula %d\n  wavelength_range: 0.3 5\n  coefficients: %s\n"):format(number, coefficients)
end

test.case("the nine formulas, at 2 um", function()
  for number, row in ipairs {
    { "0.5 1.5 1 0.25", sqrt(1.5 + 1.5 * 4 / 3 + 0.25) },
    { "0.5 1.5 3 1 2", sqrt(1.5 + 6 + 2) },
    { "2 0.5 2 4 -2", sqrt(2 + 2 + 1) },
    { "1 3 2 1 5 1 1 2 1 0.5 3 1 -1", sqrt(1 + 4 + 1 + 4 + 0.5) },
    { "1.5 0.4 -2 0.01 1", 1.5 + 0.1 + 0.02 },
    { "0.001 0.5 100.25 0.1 50.25", 1.001 + 0.005 + 0.002 },
    { "3 1 2 0.1 0.01 0.001", 3 + 1 / 3.972 + 2 / 3.972 ^ 2 + 0.4 + 0.16 + 0.064 },
    { "0.2 0.1 2 0.025", 2 },
    { "2 3 1 5 1 1.5", sqrt(2 + 1 + 2) },
  } do
    test.near(load(formula(number, row[1])):index(2), row[2], 1e-15, "formula " .. number)
  end
  test.near(load(formula(4, "1 3 2 0.5 1")):index(1), sqrt(7), 1e-15, "padding puts no pole at 1 um")
  local lossy = load(formula(5, "[1.5]") .. "- type: tabulated k\n  data: |\n    1 0.1\n    3 0.3\n")
  test.near(lossy:index(2), 1.5 - 0.2 * j, 1e-15)
  test.contains(lossy.description, "1 to 3 um (n from formula 5, k from a table of 2 rows)")
end)

test.case("a repeated wavelength with two values is averaged, with one warning", function()
  local warn, count, repeated = errors.warn, 0, load "0.5,2\n0.6,1\n0.5,3\n"
  errors.warn = function() count = count + 1 end
  local first, second = repeated:index(0.5), repeated:index(0.55)
  errors.warn = warn
  test.near(first, 2.5, 0)
  test.near(second, 1.75, 1e-15)
  test.equal(count, 1)
end)

test.case("what is wrong or ambiguous is named", function()
  for _, row in ipairs {
    { "empty", "" },
    { "not text", "PK\3\4" },
    { "no row of numbers", "wl,n\n" },
    { "line 3: k is missing", "wl,n,k\n1,2,3\n2,3\n" },
    { "line 3: n is missing", "wl;n\n0,5;2\n0,6\n" },
    { "#REF!", CSV .. "#REF!,1,2\n" },
    { "must be a number", CSV .. "1,1e999,2\n" },
    { "line 2: the wavelength must be a number", "wl,n\nabout 0.5,1\n0.6,1\n" },
    { "semicolons", "wl,n\n0,5,1,5\n" },
    { "decimal marks", "wl;n\n900;1,5\n1.200;1,6\n" },
    { "unit", "wl (ft),n\n5000,2\n" },
    { "not wl, n and k", "angle,psi,delta\n1,2,3\n" },
    { "rename or remove", "wl,n,loss\n1,2,3\n" },
    { "start again", "1,2\n2,2\n\n1,0.1\n2,0.1\n" },
    { "repeats", CSV .. "wl,k\n1,2\n" },
    { "positive", "0,1\n1,1\n" },
    { "only k", "wl,k\n1,2\n" },
    { "no wavelength has both", "wl,n\n1,2\nwl,k\n2,1\n" },
    { "nonlinear", (YAML:gsub("nk", "n2")) },
    { "line 7: expected 3 numbers", (YAML:gsub("2 0.5", "2")) },
    { "not valid YAML", (YAML:gsub("nk", "nk: [")) },
    { "twice", YAML .. YAML },
    { "nested", "DATA: [ type: formula, " .. ("["):rep(1e5) },
    { "has 4 coefficients", formula(8, "1 2 3 4 5") },
    { "must hold numbers", formula(1, "*other") },
  } do
    test.raises(row[1], load, row[2])
  end
  test.raises("no real index", function() load(formula(3, "-1")):index(1) end)
  test.raises("nothing.yml", dispersion.load, "nothing.yml", "um")
  test.raises("directory", dispersion.load, test.root, "um")
end)

test.case("a damaged file gives a finite index or a message about the file", function()
  local pieces = {
    "", "\n", ",", ";", "\t", " ", '"', "#", "-", ":", "[", "{", "&a", "*a", "e9", "0", "\255", "\0", "n", "?",
  }
  local samples, path = { CSV, BLOCKS, YAML, formula(4, "1 3 2 0.5 1"), in_german(BLOCKS),
    "% Gold\n% E (eV) eps1 eps2\n1 -4 3\n2 1 2\n", "Gold\nnm\nNK\n400 1 2\n500 1 3\n" }, test.temporary()
  local warn = errors.warn
  errors.warn = function() end
  local _ <close> = setmetatable({}, { __close = function() errors.warn = warn end })
  math.randomseed(5)
  for _ = 1, 2000 do
    local text = samples[math.random(#samples)]
    for _ = 1, math.random(4) do
      local at = math.random(#text + 1)
      text = text:sub(1, at - 1) .. pieces[math.random(#pieces)] .. text:sub(at + math.random(-2, 3))
    end
    assert(io.open(path, "wb")):write(text):close()
    local ok, result = pcall(function()
      local loaded = dispersion.load(path, "um")
      return loaded:index(loaded.first / 2 + loaded.last / 2):abs()
    end)
    if ok then test.at_most(result, 1e308, text) else test.contains(result, "material file") end
  end
end)
