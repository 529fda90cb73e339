std = "lua54"
max_line_length = 120
files["docs"] = { read_globals = { "onda" } }
files["examples"] = { read_globals = { "onda" } }
files["scenes"] = { read_globals = { "onda" } }
files["tests"] = { read_globals = { "onda" } }
exclude_files = { "lua/onda/definitions.lua" }
