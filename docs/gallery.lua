-- Usage: build/onda docs/gallery.lua PAGE.md... Makes a page's images, by running its Lua.
for _, path in ipairs(arg) do
  local page <close> = assert(io.open(path))
  local blocks = {}
  for code in page:read("a"):gmatch "```lua\n(.-)```" do
    table.insert(blocks, (code:gsub(':save%("(%w+%.png)"', ':save(images .. "%1"')))
  end
  local environment = setmetatable({ images = arg[0]:match "^(.-)[^/]*$" .. "images/" }, { __index = _G })
  assert(load(table.concat(blocks, ";\n"), "=" .. path, "t", environment))()
end
