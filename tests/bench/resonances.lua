-- Bands beside MPB, and a ring's resonances beside NGSolve. Times are seconds of CPU.
-- Usage: onda --threads 1 resonances.lua bands [SECONDS [rods-TM|rods-TE|holes-TM|holes-TE]], or
-- ... resonances.lua rings PYTHON
local here = arg[0]:match "^(.*)/" or "."
package.path = here .. "/../lua/?.lua;" .. package.path
local round = require "round_cavity"

local function output_of(command)
  local pipe = assert(io.popen("OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 " .. command))
  local text = pipe:read "a"
  assert(pipe:close(), "failed: " .. command)
  return text
end

local function best_of_three(run)
  local least, result = math.huge, nil
  for _ = 1, 3 do
    local started = os.clock()
    result = run()
    least = math.min(least, os.clock() - started)
  end
  return least, result
end

---@return number seconds, number[][] points, number[][] k by point and band
local function run_mpb(has_holes, is_te, resolution)
  local text = output_of(("mpb 'holes?=%s' 'te?=%s' resolution=%d '%s/mpb_bands.ctl'"):format(
    has_holes, is_te, resolution, here))
  local points, bands = {}, {}
  for line in text:gmatch "\npoint ([^\n]*)" do
    local numbers = {}
    for word in line:gmatch "%S+" do numbers[#numbers + 1] = 2 * math.pi * word end
    points[#points + 1], bands[#bands + 1] = { numbers[1], numbers[2] }, { table.unpack(numbers, 3) }
  end
  return tonumber(text:match "\nseconds (%S+)"), points, bands
end

local function largest_error(bands, exact)
  local largest = 0
  for i = 1, #exact do
    for n, k in ipairs(exact[i]) do largest = math.max(largest, k > 0 and math.abs(bands[i][n] / k - 1) or 0) end
  end
  return largest
end

local function crystal_of(has_holes, is_te)
  local dense, air = onda.material { eps = has_holes and 12 or 8.9 }, onda.material { eps = 1 }
  return onda.crystal {
    lattice = { { 1, 0 }, has_holes and { 0.5, 0.75 ^ 0.5 } or { 0, 1 } },
    polarization = is_te and "TE" or "TM",
    background = has_holes and dense or air,
    objects = { { onda.shape.circle { radius = has_holes and 0.3 or 0.2 }, has_holes and air or dense } },
  }
end

-- MPB's time goes about as the 2.3th power of its resolution. Its FFTs like these.
local RESOLUTIONS = { 64, 80, 96, 128, 160, 192, 224, 256, 288, 320, 384, 448, 512 }

local function compare_bands(has_holes, is_te, allowed)
  local probe, resolution = run_mpb(has_holes, is_te, 64), 64
  for _, finer in ipairs(RESOLUTIONS) do
    if probe * (finer / 64) ^ 2.3 <= allowed then resolution = finer end
  end
  local peer_seconds, points, peer = run_mpb(has_holes, is_te, resolution)
  local crystal = crystal_of(has_holes, is_te)
  local exact = crystal:bands { points = points, count = 8, tolerance = 1e-11 }
  local peer_error = largest_error(peer, exact)
  local function time_at(tolerance)
    return best_of_three(function() return crystal:bands { points = points, count = 8, tolerance = tolerance } end)
  end
  local seconds, own = time_at(peer_error)
  print(("%s %s: MPB at resolution %d %.1f s, error %.1e; Onda %.3f s, error %.1e; ratio %.0f; at 1e-9 %.2f s"):format(
    has_holes and "holes" or "rods", is_te and "TE" or "TM", resolution, peer_seconds, peer_error, seconds,
    largest_error(own, exact), peer_seconds / seconds, (time_at(1e-9))))
end

local RINGS = {
  { name = "thick", { 1, 1 }, { 2, 11.56 }, wavelength = { 5.2, 10 }, min_q = 30 },
  { name = "micro", { 2.75, 2.085 }, { 3.25, 8.1 }, outside = 2.085, wavelength = { 1.5, 1.6 }, min_q = 1000 },
}

local function compare_ring(ring, python)
  ring.polarization = "TM"
  local range = { 2 * math.pi / ring.wavelength[2], 2 * math.pi / ring.wavelength[1] }
  local exact, words, worst = round.resonances(ring, range, ring.min_q, 45), {}, 0
  local seconds, list = best_of_three(function()
    return round.scene(ring):resonances { k = range, min_q = ring.min_q, tolerance = 1e-8 }
  end)
  assert(#list == #exact, "a resonance is missing")
  for i, k in ipairs(exact) do
    words[i], worst = ("%.17g %.17g"):format(k.re, k.im), math.max(worst, (list[i].k / k - 1):abs())
  end
  local peer_seconds, unknowns, peer_error = output_of(("'%s' -B '%s/ngsolve_ring.py' %s %s"):format(
    python, here, ring.name, table.concat(words, " "))):match "(%S+) (%S+) (%S+)%s*$"
  print(("%s ring, %d resonances: NGSolve %.3f s, %s unknowns, error %.1e; Onda %.3f s, error %.1e; ratio %.1f"):format(
    ring.name, #exact, peer_seconds, unknowns, peer_error, seconds, worst, peer_seconds / seconds))
end

io.stdout:setvbuf "line"
if arg[1] == "rings" then
  for _, ring in ipairs(RINGS) do compare_ring(ring, assert(arg[2], "name a Python that has NGSolve")) end
else
  for _, case in ipairs(arg[3] and { arg[3] } or { "rods-TM", "rods-TE", "holes-TM", "holes-TE" }) do
    compare_bands(case:find "^holes" ~= nil, case:find "TE$" ~= nil, tonumber(arg[2]) or 60)
  end
end
