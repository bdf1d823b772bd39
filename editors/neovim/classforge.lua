local filetypes = { jasm = "jasm", jcod = "jcod", ccode = "ccode", ccodeh = "ccode", j = "jasmin", jasmin = "jasmin" }
for extension, filetype in pairs(filetypes) do
  vim.cmd("autocmd BufRead,BufNewFile *." .. extension .. " setlocal filetype=" .. filetype)
end

local config = {
  name = "classforge",
  cmd = { "classforge", "lsp" },
  root_dir = vim.fn.getcwd(),
  init_options = { classpath = {} }, -- the settings
}
local client
vim.api.nvim_create_autocmd("FileType", {
  pattern = { "jasm", "jcod", "ccode", "jasmin" },
  callback = function(event)
    vim.bo.commentstring = event.match == "jasmin" and "; %s" or "// %s"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      if client then
        vim.lsp.buf_attach_client(event.buf, client)
      end
    end
  end,
})
