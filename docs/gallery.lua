-- Usage: build/onda docs/gallery.lua [PAGE...]. Makes the manual's images, by running its pages' Lua.
local docs = arg[0]:match "^(.*)/" or "."

for _, name in ipairs(#arg > 0 and arg or { "figures", "substrates", "gratings", "spectra", "ports" }) do
  local page <close> = assert(io.open(("%s/%s.md"):format(docs, name)))
  local environment = setmetatable({ images = docs .. "/images/" }, { __index = _G })
  for code in page:read("a"):gmatch "```lua\n(.-)```" do
    local saving_in_images = code:gsub(":save%(", ":save(images .. ")
    assert(load(saving_in_images, ("=%s.md"):format(name), "t", environment))()
  end
end
