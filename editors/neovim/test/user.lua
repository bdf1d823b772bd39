-- What a user does and sees in Neovim. It uses only what both version 0.7 and the current ones have.

local user = {}

local PATIENCE_MS = 30000

function user.same(actual, expected)
  assert(vim.deep_equal(actual, expected), "expected " .. vim.inspect(expected) .. ", found " .. vim.inspect(actual))
end

function user.contains(text, part)
  assert(text:find(part, 1, true), "expected " .. vim.inspect(part) .. " in " .. vim.inspect(text))
end

function user.text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

--- The text under each diagnostic of this buffer.
function user.marked()
  return vim.tbl_map(function(it)
    return table.concat(vim.api.nvim_buf_get_text(0, it.lnum, it.col, it.end_lnum, it.end_col, {}), "\n")
  end, vim.diagnostic.get(0))
end

function user.wait(what, is_true)
  if not vim.wait(PATIENCE_MS, is_true, 10) then
    error("waited in vain for " .. what .. "; the diagnostics are " .. vim.inspect(vim.diagnostic.get(0)), 2)
  end
end

function user.sees_marked(expected)
  user.wait("marks on " .. vim.inspect(expected), function()
    -- A diagnostic from before an edit may lie outside the text.
    local fits, marked = pcall(user.marked)
    return fits and vim.deep_equal(marked, expected)
  end)
end

function user.clients()
  return vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.tbl_values(vim.lsp.buf_get_clients(0))
end

function user.write(name, text)
  local file = assert(io.open(name, "wb"))
  file:write(text)
  file:close()
end

function user.open(name, text)
  user.write(name, text)
  vim.cmd("silent edit " .. vim.fn.fnameescape(name))
  user.wait("the server", function()
    local client = user.clients()[1]
    return client and client.initialized
  end)
end

--- Puts the cursor on the first occurrence of `text`, in which a `|` may mark the place.
function user.point(text)
  local start = user.text():find((text:gsub("|", "")), 1, true)
  local before = user.text():sub(1, assert(start, text .. " is not in the buffer") + (text:find("|") or 1) - 2)
  local lines = vim.split(before, "\n")
  local row = #lines
  local column = #lines[row]
  vim.api.nvim_win_set_cursor(0, { row, column })
  return row - 1, column
end

function user.replace(old, new)
  local row, column = user.point(old)
  vim.api.nvim_buf_set_text(0, row, column, row, column + #old, vim.split(new, "\n"))
end

--- The text of the window that hovering opens.
function user.hover(place)
  user.point(place)
  vim.lsp.buf.hover()
  user.wait("a window", function()
    return #vim.api.nvim_list_wins() > 1
  end)
  local window = vim.api.nvim_list_wins()[2]
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)
  return table.concat(lines, "\n")
end

--- Goes to the definition, and returns the name of its file and the line from the cursor on.
function user.definition(place)
  local function cursor()
    return { vim.api.nvim_get_current_buf(), vim.api.nvim_win_get_cursor(0) }
  end
  user.point(place)
  local before = cursor()
  vim.lsp.buf.definition()
  user.wait("a jump", function()
    return not vim.deep_equal(cursor(), before)
  end)
  return vim.fn.expand("%:t"), vim.api.nvim_get_current_line():sub(vim.fn.col("."))
end

--- The entries of the quickfix or location list that a command opens.
function user.list(command)
  local window = vim.api.nvim_get_current_win()
  command()
  user.wait("a list", function()
    return vim.bo.buftype == "quickfix"
  end)
  local is_local = vim.fn.win_gettype() == "loclist"
  local entries = is_local and vim.fn.getloclist(window) or vim.fn.getqflist()
  vim.cmd("close")
  return entries
end

local function change_by(command)
  local before = user.text()
  command()
  user.wait("an edit", function()
    return user.text() ~= before
  end)
end

function user.rename(place, name)
  user.point(place)
  change_by(function()
    vim.lsp.buf.rename(name)
  end)
end

--- Applies the first code action whose title matches the pattern.
function user.fix(place, pattern)
  vim.ui.select = function(choices, options, choose)
    local titles = vim.tbl_map(options.format_item, choices)
    for position, title in ipairs(titles) do
      if title:find(pattern) then
        return choose(choices[position], position)
      end
    end
    error("no action is like " .. pattern .. ": " .. vim.inspect(titles))
  end
  user.point(place)
  change_by(vim.lsp.buf.code_action)
end

--- Types CTRL-X CTRL-O at the place, and takes the first entry of the menu whose word has `wanted` in it.
function user.complete(place, wanted)
  local deadline = os.time() + PATIENCE_MS / 1000
  local offered = {}
  local function choose(timer)
    if vim.fn.pumvisible() == 0 and os.time() < deadline then
      return
    end
    vim.fn.timer_stop(timer)
    offered = vim.fn.complete_info({ "items" }).items
    for position, item in ipairs(offered) do
      if item.word:find(wanted, 1, true) then
        return vim.api.nvim_input(string.rep("<C-n>", position) .. "<C-y><Esc>")
      end
    end
    vim.api.nvim_input("<Esc>")
  end
  vim.o.completeopt = "menuone,noselect"
  vim.o.virtualedit = "onemore"
  user.point(place)
  vim.fn.timer_start(10, choose, { ["repeat"] = -1 })
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes("i<C-x><C-o>", true, false, true), "tx!", false)
  assert(#offered > 0, "nothing is offered at " .. place)
  return vim.trim(vim.api.nvim_get_current_line())
end

return user
