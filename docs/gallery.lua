-- Makes the images of docs/figures.md by running the Lua on that page: build/onda docs/gallery.lua
local docs = arg[0]:match "^(.*)/" or "."
local page <close> = assert(io.open(docs .. "/figures.md"))
local environment = setmetatable({ images = docs .. "/images/" }, { __index = _G })

for code in page:read("a"):gmatch "```lua\n(.-)```" do
  local saving_in_images = code:gsub(":save%(", ":save(images .. ")
  assert(load(saving_in_images, "=figures.md", "t", environment))()
end
