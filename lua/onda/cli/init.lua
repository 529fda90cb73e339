-- The onda program: takes the command line, and returns the exit status.
local command = require "onda.cli.command"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local host = require "onda.host"
local ranks = require "onda.cli.ranks"

local USAGE = [=[
Usage: onda [OPTION...] [SCENE [ARG...]]
Runs a Lua scene, or the REPL if there is none. A SCENE of - is standard input.

  -e CODE       run this code, before the scene if there is one
  -i            enter the REPL afterwards, with the scene's variables
  --threads N   use N threads (default: OMP_NUM_THREADS, or every core)
  -q, --quiet   show no progress line
  --version     print the version
  -h, --help    print this text

In the REPL, ? lists the functions and ?NAME explains one.
]=]

local SUCCESS, FAILURE, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130
local MAX_THREADS = 1024
local FLAGS = {
  ["-i"] = "interactive", ["-q"] = "quiet", ["--quiet"] = "quiet", ["--version"] = "version",
  ["-h"] = "help", ["--help"] = "help",
}

---@class onda.CommandLine
---@field chunks string[] given with -e
---@field scene_index integer where the options end
---@field threads? integer
---@field interactive? boolean
---@field quiet? boolean
---@field version? boolean
---@field help? boolean

---@param argv string[]
---@return onda.CommandLine? options, string? fault
local function parse(argv)
  local options, i = { chunks = {} }, 1 ---@type table<string, any>, integer
  while argv[i] and argv[i]:find "^%-." do
    local word = argv[i]
    i = i + 1
    if word == "--" then break end
    local name, value = word:match "^(%-%-threads)=(.*)"
    if word == "-e" or word == "--threads" then
      if not argv[i] then return nil, word .. " needs a value" end
      name, value, i = word, argv[i], i + 1
    end
    if name == "-e" then
      table.insert(options.chunks, value)
    elseif name == "--threads" then
      options.threads = value:find "^%d+$" and tonumber(value) or 0
      if options.threads < 1 or options.threads > MAX_THREADS then
        return nil, ("--threads needs an integer from 1 to %d, got '%s'"):format(MAX_THREADS, value)
      end
    elseif FLAGS[word] then
      options[FLAGS[word]] = true
    else
      local valid = { "--threads", "--quiet", "--version", "--help" }
      return nil, ("unknown option '%s'%s"):format(word, errors.suggest(word, valid):match ".*%?" or "")
    end
  end
  options.scene_index = i
  return options
end

---Turns the progress line on, and has everything that uses the terminal erase it first.
local function enable_progress()
  local users = {
    [_G] = { "print", "warn" },
    [io] = { "write", "read", "flush" },
    [os] = { "execute", "exit" },
    [getmetatable(io.stdout).__index] = { "write", "flush" },
  }
  for library, names in pairs(users) do
    for _, name in ipairs(names) do library[name] = host.erasing(library[name]) end
  end
  host.enable_progress()
end

---@param path string "-" for standard input
---@return string source, string chunk_name
local function read_scene(path)
  local source, why
  if path == "-" then
    source, why = io.stdin:read "a"
  else
    local file <close>, unopened = io.open(path, "rb")
    if not file then error("cannot open " .. unopened, 0) end
    source, why = file:read "a"
  end
  if not source then error(("cannot read %s: %s"):format(path, why), 0) end
  -- As Lua does, skip a byte-order mark and a first line such as #!/usr/bin/env onda.
  return source:gsub("^\xEF\xBB\xBF", ""):gsub("^#[^\n]*", ""), path == "-" and "=stdin" or "@" .. path
end

---Runs the code of -e, then the scene.
---@param options onda.CommandLine
---@param scene? string
---@param compile fun(source: string, chunk_name: string): function?, string?
local function run_all(options, scene, compile)
  ---@param source string
  ---@param chunk_name string
  ---@return function
  local function compiled(source, chunk_name)
    local chunk, why = compile(source, chunk_name)
    return chunk or error(why, 0)
  end
  for _, code in ipairs(options.chunks) do compiled(code, "=(command line)")() end
  if not scene then return end
  package.path = ("%s;%s/?.lua"):format(package.path, scene:match "^(.*)/" or ".")
  compiled(read_scene(scene))(table.unpack(arg))
end

---@param argv string[] with the program at 0
---@param options onda.CommandLine
---@return integer status, string? message
local function run(argv, options)
  local scene = argv[options.scene_index]
  local shift = scene and options.scene_index or 0
  _G.arg = table.move(argv, 0, #argv, -shift, {})
  _G.onda = require "onda"
  _G.help = _G.onda.help

  local interactive = options.interactive
  if not (scene or interactive or options.chunks[1]) then
    if core.terminal_columns(0) then interactive = true else scene = "-" end
  end
  if ranks.count > 1 and (interactive or scene == "-") then
    return BAD_USAGE, "only rank 0 has standard input, so give a scene's file, without -i"
  end
  if interactive then
    local session = require("onda.cli.session").new()
    host.keep_alive()
    session:run(run_all, options, scene, function(...) return session:compile(...) end)
    require "onda.cli.repl"(session)
    return SUCCESS
  end
  local ok, message, interrupted =
    command.run(run_all, options, scene, function(source, name) return load(source, name, "t") end)
  return ok and SUCCESS or interrupted and INTERRUPTED or FAILURE, message
end

---@param argv string[] with the program at 0
---@return integer status, string? message
local function main(argv)
  local options, fault = parse(argv)
  -- Progress first: it wraps Lua's own functions, some of which the ranks then replace.
  if options and not options.quiet and core.terminal_columns(2) and os.getenv "TERM" ~= "dumb" then
    enable_progress()
  end
  ranks.start()
  if not options then return BAD_USAGE, fault .. "\nTry 'onda --help'." end
  if options.help or options.version then
    io.stdout:write(options.help and USAGE or ("onda %s\n"):format(core.version))
    return SUCCESS
  end
  if options.threads then host.set_threads(options.threads) end
  return run(argv, options)
end

---@param argv string[] with the program at 0
---@return integer status
return function(argv)
  local status, message = main(argv)
  return ranks.finish(status, status ~= SUCCESS and message or nil) --[[@as integer]]
end
