-- Chooses the wavenumbers of a spectrum one by one, and gives its values between them. It solves nothing itself:
--
--   for k in survey.next, survey do survey:add { k = k, row = ... } end
--
-- A row starts with the probes: values of the field, which are fitted along with what is measured. A resonance of
-- width γ shows in the field inside it as √γ/d at a distance d, and in a measured power only as γ/d, or its square.
local Piece = require "onda.study.spectrum.piece"
local core = require "onda.core"

---@class onda.Allowance the error allowed in each component of a row, as its list part
---@field relative_count integer of the probes
---@field relative number their error, over their size at that wavenumber
---@field tolerance number
---@field is_real boolean whether any measured component is real

---@class onda.Landmarks
---@field first number the least wavenumber
---@field last number
---@field branches number[] rising; those just outside the range count too
---@field kinks onda.Kink[] rising

---@class onda.Survey
---@field pieces onda.Piece[] by rising k
---@field plans table<onda.Piece, { k: number?, kink: onda.Kink? }> what each proposed last
---@field samples onda.Sample[]
---@field probe_count integer
---@field is_uniform boolean whether all measured components are held to the largest one's tolerance
---@field largest number[] the magnitude of each measured component, by its place in a row
---@field allowance onda.Allowance
---@field jumps number[] wavenumbers at which what is measured was found to jump
---@field stalled? onda.Sample one at which a piece had to be divided, and so might be inaccurate
local Survey = {}
Survey.__index = Survey

local MOST_SAMPLES = 64 -- of a piece: a fit's cost grows as their cube
local FEW_KINKS = 6 -- are divided at at once
local SMALL_ENTRY = 1e-2 -- of the largest: smaller entries of a table are held to the tolerance of this
local JUMP_WIDTH = 1e-9 -- relative to k

---@param z number|onda.complex|nil
---@return number
local function abs(z)
  if type(z) == "number" then return math.abs(z) end
  return z and z:abs() or 0
end

---@param landmarks onda.Landmarks
---@param tolerance number
---@param probe_count integer
---@param is_uniform boolean
---@return onda.Survey
function Survey.new(landmarks, tolerance, probe_count, is_uniform)
  local survey = { pieces = {}, plans = {}, samples = {}, largest = {}, jumps = {} }
  survey.probe_count, survey.is_uniform = probe_count, is_uniform
  survey.allowance = { relative_count = probe_count, tolerance = tolerance, is_real = false }
  local branches = landmarks.branches
  for i = 0, #branches do
    local below, above = branches[i], branches[i + 1]
    local first, last = math.max(below or 0, landmarks.first), math.min(above or math.huge, landmarks.last)
    if first < last then
      local share = (last - first) / (landmarks.last - landmarks.first)
      local whole = Piece.new {
        first = first, last = last, below = below, above = above, kinks = landmarks.kinks, share = share,
      }
      table.insert(survey.pieces, whole:part(first, last, survey.allowance))
    end
  end
  return setmetatable(survey, Survey)
end

---@param row (number|onda.complex)[]
---@param other? (number|onda.complex)[] to subtract
---@return number # the root mean square of the probes
function Survey:probe_size(row, other)
  local sum = 0
  for c = 1, self.probe_count do sum = sum + abs(other and row[c] - other[c] or row[c]) ^ 2 end
  return math.sqrt(sum / math.max(1, self.probe_count))
end

---Sets the allowance from the samples so far.
---@param tolerance? number a new one
function Survey:allow(tolerance)
  local allowance, sizes, overall = self.allowance, {}, 1e-280
  if tolerance then allowance.tolerance, self.plans = tolerance, {} end
  for i, sample in ipairs(self.samples) do sizes[i] = sample.size end
  table.sort(sizes)
  allowance.relative = math.max(1e-5, math.min(10 * allowance.tolerance, 1e-2))
  for c = 1, self.probe_count do allowance[c] = allowance.relative * math.max(sizes[(#sizes + 1) // 2], 1e-100) end
  for _, largest in pairs(self.largest) do overall = math.max(overall, largest) end
  for c, largest in pairs(self.largest) do
    allowance[c] = allowance.tolerance * (self.is_uniform and overall or math.max(largest, SMALL_ENTRY * overall))
  end
end

---@param a (number|onda.complex)[]
---@param b (number|onda.complex)[]
---@return number # the largest difference of what is measured in two rows, over what is allowed
function Survey:difference(a, b)
  local largest = 0
  for c = self.probe_count + 1, #self.allowance do
    largest = math.max(largest, abs((a[c] or 0) - (b[c] or 0)) / self.allowance[c])
  end
  return largest
end

---Two neighbouring samples between which what is measured changes far faster than beside them. Where the field
---changes too, as it does on a resonance, it takes more to be suspect.
---@param piece onda.Piece
---@return onda.Sample?, onda.Sample?
function Survey:cliff(piece)
  local function step(i)
    local a, b = piece.samples[piece.order[i - 1]], piece.samples[piece.order[i]]
    if not (a and b) then return 0, 1 end
    return self:difference(a.row, b.row), b.k - a.k, a, b
  end
  for i = 2, #piece.order do
    local rise, run, a, b = step(i)
    if a and b and rise > 10 then
      local rise_before, run_before = step(i - 1)
      local rise_after, run_after = step(i + 1)
      local in_field = self:probe_size(a.row, b.row) / math.max(a.size, b.size, 1e-100)
      local steepness = rise / run / math.max(rise_before / run_before, rise_after / run_after)
      if steepness > (rise * self.allowance.tolerance > 30 * in_field and 30 or 1000) then return a, b end
    end
  end
end

---Replaces a piece by the parts before one wavenumber and after another.
---@param index integer
---@param before number
---@param after number
function Survey:divide(index, before, after)
  local piece = table.remove(self.pieces, index)
  if after < piece.last then table.insert(self.pieces, index, piece:part(after, piece.last, self.allowance)) end
  if before > piece.first then table.insert(self.pieces, index, piece:part(piece.first, before, self.allowance)) end
  self.plans[piece] = nil
end

---Divides a piece, or else notes its next step.
---@param index integer
function Survey:plan(index)
  local piece = self.pieces[index]
  local kinks, count = piece.kinks, #piece.samples
  local a, b = self:cliff(count > 8 and piece or { order = {} })
  if a and b and b.k - a.k < JUMP_WIDTH * b.k then
    self.jumps[#self.jumps + 1], self.stalled = a.k, a
    return self:divide(index, a.k, b.k)
  elseif a and b then
    self.plans[piece], piece.error = { k = (a.k + b.k) / 2 }, math.huge
    return
  end
  local k, kink = piece:propose(self.allowance)
  if k and not kink and kinks[1] and (#kinks <= FEW_KINKS or count > math.min(#kinks, MOST_SAMPLES)) then
    local middle = kinks[(#kinks + 1) // 2].k
    return self:divide(index, middle, middle)
  elseif k and count > MOST_SAMPLES and piece.error > 1 or count > 2 * MOST_SAMPLES then
    local middle = piece.samples[piece.order[count // 2]].k
    self.stalled = piece.samples[count]
    return self:divide(index, middle, middle)
  end
  self.plans[piece] = { k = k, kink = kink }
end

---@return number? k # where to solve next: on the piece with the largest error. Nil once all are done.
function Survey:next()
  local index, worst = 1, nil
  while self.pieces[index] do
    local piece = self.pieces[index]
    if not self.plans[piece] then
      self:plan(index)
    else
      local is_worse = not worst or piece.error > worst.error
        or piece.error == worst.error and #piece.samples < #worst.samples
      if self.plans[piece].k and is_worse then worst = piece end
      index = index + 1
    end
  end
  return worst and self.plans[worst].k
end

---@param sample onda.Sample
---@param width integer of a row
function Survey:add(sample, width)
  sample.size = self:probe_size(sample.row)
  table.insert(self.samples, sample)
  for c = self.probe_count + 1, width do
    self.largest[c] = math.max(self.largest[c] or 0, abs(sample.row[c]))
    if type(sample.row[c]) == "number" then self.allowance.is_real = true end
  end
  self:allow()
  for index = #self.pieces, 1, -1 do
    local piece = self.pieces[index]
    if sample.k >= piece.first and sample.k <= piece.last then
      local plan = self.plans[piece]
      local kink = plan and plan.k == sample.k and plan.kink
      self.plans[piece] = nil
      piece:add(sample, self.allowance)
      if kink then piece.kink_tests = piece.kink_tests + 1 end
      if kink and not piece:was_foretold() then self:divide(index, kink.k, kink.k) end
    end
  end
end

---@return onda.Sample # at which what is measured is largest
function Survey:loudest()
  local loudest, largest = self.samples[1], -1
  for _, sample in ipairs(self.samples) do
    local size = self:difference(sample.row, {})
    if size > largest then loudest, largest = sample, size end
  end
  return loudest
end

---@return number error, onda.Piece piece # the largest estimate, relative as the tolerance is, and where
function Survey:error()
  local worst = self.pieces[1]
  for _, piece in ipairs(self.pieces) do
    if piece.error > worst.error then worst = piece end
  end
  return worst.error * self.allowance.tolerance, worst
end

---@param k number
---@return onda.complex[]? row, onda.Sample? nearest # nil if its piece has no sample yet
function Survey:at(k)
  local low, high = 1, #self.pieces
  while low < high do
    local middle = (low + high) // 2
    if k <= self.pieces[middle].last then high = middle else low = middle + 1 end
  end
  local piece = self.pieces[low]
  if not piece.fit then return nil end
  local nearest = piece.samples[1]
  for _, sample in ipairs(piece.samples) do
    if math.abs(sample.k - k) < math.abs(nearest.k - k) then nearest = sample end
  end
  return core.rational_at(piece.fit, piece:x_of(math.max(k, piece.first))), nearest
end

return Survey
