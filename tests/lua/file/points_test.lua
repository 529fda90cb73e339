-- Lists of points and airfoils, as people write them.
local test = require "harness"

local shape = onda.shape

---@param suffix string
---@param text string
---@param options? table
---@return onda.shape
local function load(suffix, text, options)
  return shape.load(test.temporary(suffix, text), options)
end

test.case("a list of points in many spellings", function()
  for _, text in ipairs {
    "0 0\n2.5 0\n2.5 1\n0 2\n",
    "\239\187\191x;y\r\n0;0\r\n2,5;0\r\n2,5;1\r\n0;2\r\n;\r\n",
    "# a trapezoid, 4 points\n0,0\n2.5,0 # foot\n% top\n2.5,1\n\n0,2\n0,0\n",
    "Survey of 2024\n\nname,Y,X\na,0,0\nb,0,2.5\nc,1,2.5\nd,2,0\n",
    "4\n0\t0\t5\n2.5\t0\t5\n2.5\t1\t5\n0\t2\t5\n",
    "1 0 0\n2 2.5 0\n3 2.5 1\n4 0 2\n",
    "(0, 0)\n(2.5, 0)\n(2.5, 1)\n(0, 2)\n",
    '"0","0"\n"2,5","0"\n"2,5","1"\n"0","2"\n',
  } do
    for _, suffix in ipairs { ".csv", ".dat" } do
      local outline = load(suffix, text)
      test.close(outline:area(), 3.75, 1e-14, text)
      test.equal(outline:bounds().x[2], 2.5, text)
    end
  end
  test.close(load(".txt", "x (nm) y (nm)\n0 0\n2000 0\n0 500\n", { unit = "um" }):area(), 0.5, 1e-14)
end)

test.case("a doubtful list is refused at its line", function()
  test.raises("line 3: y must be a number", load, ".csv", "0,0\n1,0\n1,l\n0,1\n")
  test.raises("line 1: x must be a number", load, ".csv", "O,0\n1,0\n1,1\n0,1\n")
  test.raises("line 2: x must be a number", load, ".csv", "x,y\nNaN,0\n1,0\n1,1\n0,1\n")
  test.raises('got "(1.5)"', load, ".csv", "0,0\n1,0\n1,(1.5)\n0,1\n")
  test.raises("line 4: y is missing", load, ".csv", "0,0\n1,0\n1,1\n0\n")
  test.raises("line 2: expected 2 columns", load, ".csv", "0,0\n2,5,0\n2,5,1\n0,1\n")
  test.raises("name those of x and y", load, ".csv", "5,0,0\n2,1,3\n7,1,1\n")
  test.raises("line 6: a second outline", load, ".txt", "0 0\n1 0\n0 1\n0 0\n\n5 5\n6 5\n5 6\n")
  test.raises(".txt: the polygon intersects itself", load, ".txt", "0 0\n1 1\n1 0\n0 1\n")
  test.raises("no layers or cells", load, ".txt", "0 0\n1 0\n0 1\n", { layer = { 1, 0 } })
  test.raises("cannot read the shape file", shape.load, "absent.dat")
end)

---One side of a NACA 0012, from nose to tail.
---@param sign number
---@param last number the coefficient of x⁴, which opens or closes the tail
---@param scale? number
---@return string[]
local function side(sign, last, scale)
  local rows = {}
  for i = 0, 30 do
    local x = (1 - math.cos(math.pi * i / 30)) / 2
    local y = math.abs(0.6 * (0.2969 * x ^ 0.5 - 0.126 * x - 0.3516 * x ^ 2 + 0.2843 * x ^ 3 - last * x ^ 4))
    rows[i + 1] = ("%.6f %.6f\n"):format(x * (scale or 1), sign * y * (scale or 1))
  end
  return rows
end

---@param rows string[]
---@return string
local function backward(rows)
  local text = ""
  for _, row in ipairs(rows) do text = row .. text end
  return text
end

test.case("an airfoil in each order, with a closed tail or an open one", function()
  for _, last in ipairs { 0.1036, 0.1015 } do
    local area = 1.2 * (0.2969 / 1.5 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - last / 5)
    local top, bottom = side(1, last), side(-1, last)
    local selig = backward(top) .. table.concat(bottom, "", 2)
    for name, text in pairs {
      selig = "NACA 0012\n" .. selig,
      terse = "0012\n-2.0 3.0 -2.5 3.5\n" .. selig:gsub("%f[%d]0%.", ".") .. "\nThickness 12 % at 30 %\n\26",
      prose = "Upper\n" .. backward(top) .. "Lower surface\n" .. table.concat(bottom),
      lednicer = "NACA 0012\n35. 17.\n\n" .. table.concat(top) .. "\n" .. table.concat(bottom, "", 2),
      from_nose = table.concat(top) .. backward(bottom),
      closed = selig .. top[#top],
      through_base = "1.0 0.0\n" .. selig .. "1.0 0.0\n",
      per_cent = "31 31\n" .. table.concat(side(1, last, 100)) .. table.concat(side(-1, last, 100)),
    } do
      local wing = load(".dat", text)
      test.close(wing:area(), area, 1e-5, name)
      test.near(wing(1.1, 0), 0.1, 1e-12, name)
    end
    test.close(load(".dat", selig, { smooth = 1e-4 }):area(), area, 1e-3)
    local mistyped = backward(top) .. "0.001 -0.0O5\n" .. table.concat(bottom, "", 2)
    test.raises("line 32: expected x and y", load, ".dat", mistyped)
  end
end)

test.case("damaged text gives a shape or an error that names it", function()
  local samples = {
    backward(side(1, 0.1015)) .. table.concat(side(-1, 0.1015)), "n;x (um);y (um)\n1;0;0\n2;2,5;0\n3;0;1\n",
  }
  local marks = { "", "\n", " ", ",", ";", "-", ".", "e", "9", '"', "#", "(", "\0", "\255", "\t", "e99", "\n\n", "x" }
  local path, loaded = test.temporary ".dat", 0
  local rounds = tonumber(os.getenv "FUZZ_ROUNDS") or 300
  math.randomseed(tonumber(os.getenv "FUZZ_SEED") or 1)
  for round = 1, rounds do
    local text = samples[round % 4 == 0 and 1 or 2]
    for _ = 1, math.random(3) do
      local at = math.random(#text)
      text = text:sub(1, at - 1) .. marks[math.random(#marks)] .. text:sub(at + math.random(0, 2))
    end
    assert(io.open(path, "wb")):write(text):close()
    local ok, result = pcall(shape.load, path, { unit = "nm", smooth = round % 3 == 0 and 1e-3 or nil })
    if ok then loaded = loaded + 1 else test.contains(result, "shape file " .. path) end
  end
  test.at_least(loaded, rounds / 20)
end)
