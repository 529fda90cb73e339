-- Runs the Lua of each page of the manual as one script, and follows its links. The examples of the reference run in
-- schema/arguments_test.lua.
local test = require "harness"

local listing <close> = assert(io.popen(("cd '%s' && ls README.md docs/*.md docs/reference/*.md"):format(test.root)))

-- The files that the pages suppose the reader to have.
local GIVEN = { ["gold.yml"] = "DATA:\n  - type: tabulated nk\n    data: |\n      0.5 0.9 1.9\n      0.6 0.2 3.1\n",
  ["gold.txt"] = "2 -10 -1.4\n2.5 -2.5 -3.6\n" }
for name, text in pairs(GIVEN) do assert(io.open(name, "w")):write(text):close() end

---As GitHub makes them.
local function anchors_of(text)
  local anchors = {}
  for title in ("\n" .. text):gmatch "\n#+ ([^\n]*)" do
    anchors[title:lower():gsub("[^%w_ -]", ""):gsub(" ", "-")] = true
  end
  return anchors
end

local function check_links(path, text)
  for target, anchor in text:gsub("```.-```", ""):gmatch "%]%(([%w_./]*)#?([%w_-]*)%)" do
    local linked = target == "" and path or path:match "^(.*/)" .. target
    assert(io.open(linked), ("no %s"):format(target)):close()
    assert(anchor == "" or anchors_of(test.read(linked))[anchor], ("no %s#%s"):format(target, anchor))
  end
end

for page in listing:lines() do
  test.case(page, function()
    local path, blocks = test.root .. "/" .. page, {}
    local text = test.read(path)
    check_links(path, text)
    if page:find "reference/" then return end
    for code in text:gmatch "```lua\n(.-)```" do table.insert(blocks, code) end
    local environment = setmetatable({ print = function(...) return tostring(...) end }, { __index = _G })
    assert(load(table.concat(blocks, ";\n"), "=" .. page, "t", environment))()
  end)
end
