-- Makes one script behave on many ranks as it does on one: rank 0 alone touches the outside world, and tells
-- the others what happened.
local core = require "onda.core"
local crew = require "onda.study.sweep.crew"
local host = require "onda.host"

local ranks = { count = core.rank_count() }

local is_first = host.rank == 0

---Rank 0's values, which must be nil, booleans, numbers or strings.
---@param ... any
---@return any ...
local function shared(...)
  local words = table.pack(...)
  for i = 1, words.n do words[i] = ("%q"):format(words[i]) end
  return load("return " .. host.share(table.concat(words, ",")), "=rank 0", "t", {})()
end

---@param ok boolean
---@param ... any the rest of pcall's results
---@return any ...
local function checked(ok, ...)
  if not ok then error(..., 0) end
  return ...
end

---Returns when every rank has come this far, so that none still reads what rank 0 is about to change.
local function meet()
  shared()
end

---A function that runs on rank 0 only, and gives every rank its results or its error.
---@param run function
---@return function
local function on_first(run)
  return function(...)
    meet()
    if is_first then return checked(shared(pcall(run, ...))) end
    return checked(shared())
  end
end

---Rank 0 opens the file or pipe. To write, the others get a sink; to read, they open it after rank 0 has.
---@param open fun(name: string, mode: string?): file*?, string?
---@return function
local function opening(open)
  local open_file = io.open
  return function(name, mode)
    local ok, file, why, code = true, nil, nil, nil
    meet()
    if is_first then ok, file, why, code = pcall(open, name, mode) end
    local is_open, reason, number = checked(shared(ok, ok and file ~= nil or not ok and file, why, code))
    if not is_open then return nil, reason, number end
    if not is_first and (mode or "r"):find "[wa]" then
      file, why, code = open_file("/dev/null", "w")
    elseif not is_first then
      file, why, code = open(name, open == open_file and "rb" or mode)
    end
    meet()
    if file then return file end
    return nil, why, code
  end
end

---In a sweep the ranks work apart, and each touches the outside world for itself.
---@param together function
---@param apart function
---@return function
local function unless_apart(together, apart)
  return function(...) return (core.rank_count() > 1 and together or apart)(...) end
end

local KEY_ORDER = { number = 1, string = 2, boolean = 3 }

---@param a any
---@param b any
---@return boolean
local function precedes(a, b)
  local first, second = KEY_ORDER[type(a)], KEY_ORDER[type(b)]
  if first ~= second then return first < second end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

---Lua hashes strings differently in each process, so `pairs` must sort them to agree.
---@param plain_pairs function
---@return function
local function sorted(plain_pairs)
  return function(map)
    local metatable = debug.getmetatable(map)
    if type(map) ~= "table" or metatable and rawget(metatable, "__pairs") then return plain_pairs(map) end
    local keys, others, i = {}, {}, 0
    for key in next, map do table.insert(KEY_ORDER[type(key)] and keys or others, key) end
    table.sort(keys, precedes)
    table.move(others, 1, #others, #keys + 1, keys)
    return function()
      repeat i = i + 1 until keys[i] == nil or rawget(map, keys[i]) ~= nil
      if keys[i] ~= nil then return keys[i], rawget(map, keys[i]) end
    end, map, nil
  end
end

---Ends this rank's part in the job, and reports the job's error once. Only the rank that reports it fails, since
---mpirun stops every rank, and drops its output, as soon as one has failed.
---@param status integer|boolean what this rank would exit with
---@param message? string this rank's error
---@return integer|boolean status
function ranks.finish(status, message)
  local ending, is_alone = host.finish(message)
  if not ending then return status end
  if not (is_first or is_alone) then return 0 end
  io.stderr:write("onda: ", ending, "\n")
  return message and status or 1
end

---Changes the standard library for the script. With one rank it only has os.exit leave the job.
function ranks.start()
  local exit, seed, output, lines = os.exit, math.randomseed, io.output, io.lines
  local replacements = { [os] = {}, [io] = {}, [math] = {}, [_G] = {} }
  replacements[os].exit = function(code, close) return exit(ranks.finish(code == nil or code), close) end
  if ranks.count > 1 then
    if not is_first then
      host.silence(true)
      function crew.on_parting(is_apart) host.silence(not is_apart) end
    end
    for _, name in ipairs { "execute", "remove", "rename", "tmpname" } do
      replacements[os][name] = on_first(os[name])
    end
    replacements[io] = {
      open = opening(io.open),
      popen = opening(io.popen),
      output = function(file) return output(type(file) == "string" and assert(io.open(file, "w")) or file) end,
      lines = function(...)
        meet() -- rank 0 may just have written the file
        return lines(...)
      end,
      read = on_first(io.read),
    }
    replacements[math].randomseed = function(...) return seed(shared(seed(...))) end
    replacements[math].randomseed()
    for library, functions in next, replacements do
      for name, together in next, functions do functions[name] = unless_apart(together, library[name]) end
    end
    replacements[_G].pairs = sorted(pairs)
  end
  for library, functions in next, replacements do
    for name, replacement in next, functions do library[name] = replacement end
  end
end

return ranks
