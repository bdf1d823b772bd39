-- Runs the cases in an empty current directory, with `classforge` on PATH:
--
--     nvim --headless -i NONE -n -u editors/neovim/classforge.lua -S editors/neovim/test/run.lua

local folder = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h")
package.path = folder .. "/?.lua;" .. package.path

-- The files go first, since the server reads a file again when its buffer closes.
local function tidy()
  for _, file in ipairs(vim.fn.readdir(".")) do
    vim.fn.delete(file)
  end
  vim.cmd("silent %bwipeout!")
end

local function run_all()
  assert(#vim.fn.readdir(".") == 0, "the current directory must be empty")
  vim.o.showmode = false
  vim.opt.shortmess:append("c")
  local passed = 0
  local failed = 0
  for _, case in ipairs(require("cases")) do
    local is_ok, failure = xpcall(case.run, debug.traceback)
    if is_ok then
      passed = passed + 1
    else
      failed = failed + 1
      io.stdout:write("FAILED ", case.title, "\n", failure, "\n")
    end
    tidy()
  end
  io.stdout:write(string.format("%d passed, %d failed\n", passed, failed))
  assert(failed == 0, "a case failed")
end

-- A script's error would leave a headless Neovim waiting for ever.
local is_ok, failure = pcall(run_all)
if not is_ok then
  io.stderr:write(failure, "\n")
end
vim.cmd(is_ok and "qall!" or "cquit")
