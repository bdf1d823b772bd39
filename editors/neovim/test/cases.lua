-- The language server as Neovim shows it. Each case is a title and a function.

local user = require("user")

local cases = {}

local function case(title, run)
  table.insert(cases, { title = title, run = run })
end

local JASM = [[
super class Count version 49:0 {
  const #1 = String "Grüße";
  static Field total:I;
  static Method run:"(I)V" stack 2 locals 2 {
         var 0 limit:I;
         try Guard;
  Again: ldc "é😀"; pop; iload limit;
         ldc #1; pop;
         invokestatic Method java/lang/Math.abs:"(I)I";
         /* 😀 */ ifne Again;
         endtry Guard;
         return;
         catch Guard java/lang/Error;
         athrow;
  }
}
]]

local JASMIN = [[
.class Loop
.super java/lang/Object
.method static run(I)V
    .limit stack 2
    .limit locals 1
Again:
    ldc "é😀"
    pop
    iload_0
    invokestatic java/lang/Math/abs(I)I
    ifne Again
Ende😀: return
.end method
]]

local JCOD = [[
class Bytes {
  0xCAFEBABE; 0; 49;
  [] { ; class #2; Utf8 "Bytes"; class #4; Utf8 "java/lang/Object"; Utf8 "run"; Utf8 "()V"; Utf8 "Code"; }
  0x0020; #1; #3; [] { } [] { }
  [] { { 0x0008; #5; #6; [] { Attr(#7) { 0; 0; Bytes[] { /* é😀 */ 0xB1; } [] { } [] { } } } } }
  [] { }
}
]]

local CCODE = [[
magic = xCAFEBABE  minor_version = 0  major_version = 49
constant_pool {
  Class = #2  UTF8 = "Items"  Class = #4  UTF8 = "java/lang/Object"  UTF8 = "run"  UTF8 = "()V"  UTF8 = "Code"
}
access_flags = SUPER
this_class = #1  super_class = #3
method {
  access_flag = STATIC
  name_index = #5  descriptor_index = #6
  attribute Code {
    attribute_name_index = #7  max_stack = 0  max_locals = 0
    code asm {
      /* é😀 */ return
    }
  }
}
]]

-- In each source `sound` stands after wide characters. `rejected` assembles, but does not verify.
local LANGUAGES = {
  { filetype = "jasm", file = "Count.jasm", text = JASM, sound = "pop", rejected = "ineg" },
  { filetype = "jasmin", file = "Loop.j", text = JASMIN, sound = "return", rejected = "ireturn" },
  { filetype = "jcod", file = "Bytes.jcod", text = JCOD, sound = "0xB1", rejected = "0xAC" },
  { filetype = "ccode", file = "Items.ccode", text = CCODE, sound = "return", rejected = "ireturn" },
}

for _, language in ipairs(LANGUAGES) do
  for format, line_end in pairs({ unix = "\n", dos = "\r\n" }) do
    case(language.filetype .. ": diagnostics follow edits, with the line ends of " .. format, function()
      user.open(language.file, (language.text:gsub("\n", line_end)))
      user.same({ vim.bo.filetype, vim.bo.fileformat }, { language.filetype, format })
      user.replace(language.sound, "oops")
      user.sees_marked({ "oops" })
      user.same(vim.diagnostic.get(0)[1].severity, vim.diagnostic.severity.ERROR)
      vim.api.nvim_buf_set_lines(0, 0, 0, true, { "", "" })
      user.replace("oops", language.rejected)
      user.sees_marked({ language.rejected })
      user.replace(language.rejected, language.sound)
      user.sees_marked({})
    end)
  end

  case(language.filetype .. ": the outline has the method", function()
    user.open(language.file, language.text)
    local names = vim.tbl_map(function(entry)
      return entry.text
    end, user.list(vim.lsp.buf.document_symbol))
    user.contains(table.concat(names, "\n"), "[Method] run")
  end)
end

case("one server takes all files, also those with the rarer extensions", function()
  user.open("Loop.jasmin", JASMIN)
  local client = user.clients()[1].id
  user.same({ vim.bo.filetype, vim.bo.commentstring }, { "jasmin", "; %s" })
  user.open("my Größe #1.ccodeh", (CCODE:gsub("return", "oops")))
  user.sees_marked({ "oops" })
  user.same({ vim.bo.filetype, user.clients()[1].id }, { "ccode", client })
end)

case("a faulty method does not hide the finding in another", function()
  user.open("Two.jasm", 'super class Two {\n static Method a:"()V" { oops; }\n static Method b:"()V" { ineg; }\n}\n')
  user.sees_marked({ "oops", "ineg" })
end)

case("hover shows the stack at an instruction", function()
  user.open("Count.jasm", JASM)
  user.contains(user.hover("pop"), "String")
  user.open("Loop.j", JASMIN)
  user.contains(user.hover("pop"), "String")
end)

case("hover shows the stack in a method that is still being typed", function()
  user.open("Loop.j", JASMIN:match("^.*invokestatic"))
  user.contains(user.hover("pop"), "String")
end)

case("an index shows its constant, and leads to it", function()
  user.open("Count.jasm", JASM)
  user.contains(user.hover("ldc |#1"), "Grüße")
  user.contains(select(2, user.definition("ldc |#1")), 'String "Grüße"')
  user.open("Bytes.jcod", JCOD)
  user.contains(user.hover("#3"), "java/lang/Object")
  user.same(select(2, user.definition("#3")):match("^%w+ #%d"), "class #4")
  user.open("Items.ccode", CCODE)
  user.contains(user.hover("#3"), "java/lang/Object")
  user.same(select(2, user.definition("#3")):match("^%w+ = #%d"), "Class = #4")
end)

case("a label, a variable and a range lead to their definitions", function()
  user.open("Count.jasm", JASM)
  user.same(select(2, user.definition("ifne |Again")):match("^%w+:"), "Again:")
  user.same({ user.definition("iload |limit") }, { "Count.jasm", "limit:I;" })
  user.definition("catch |Guard")
  user.same(vim.trim(vim.api.nvim_get_current_line()), "try Guard;")
  user.open("Loop.j", JASMIN)
  user.same({ user.definition("ifne |Again") }, { "Loop.j", "Again:" })
end)

case("a member leads to its source in another language", function()
  user.open("Count.jasm", JASM)
  user.open("Loop.j", (JASMIN:gsub("java/lang/Math/abs%(I%)I", "Count/run(I)V")))
  local file, line = user.definition("Count/|run")
  user.same({ file, line:match("^%w+") }, { "Count.jasm", "run" })
end)

case("a member of the JDK leads to a disassembly, in which the server works too", function()
  user.open("Loop.j", JASMIN)
  local file, line = user.definition("Math/|abs")
  user.same({ file, line }, { "Math.jasm", 'abs:"(I)I"' })
  user.contains(user.hover(" |ineg;"), "int")
end)

case("a class on the class path leads to a disassembly that is read-only", function()
  local function use_class_path(classpath)
    local rpc = user.clients()[1].rpc
    rpc.notify("workspace/didChangeConfiguration", { settings = { classforge = { classpath = classpath } } })
  end
  vim.fn.system({ "classforge", "asm", "--format", "jasmin", "-", "-o", "loop.jar" }, JASMIN)
  user.open("Heir.jasm", "super class Heir extends Loop { }")
  user.sees_marked({ "Loop" })
  use_class_path({ "loop.jar" })
  user.sees_marked({})
  user.same({ (user.definition("Loop")), vim.bo.readonly }, { "Loop.jasm", true })
  use_class_path({})
end)

if vim.lsp.inlay_hint then
  case("inlay hints show the stack after an instruction", function()
    user.open("Loop.j", JASMIN)
    vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
    user.wait("hints", function()
      return #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0
    end)
    local hint = vim.lsp.inlay_hint.get({ bufnr = 0 })[1].inlay_hint
    user.same({ hint.label, hint.position.line }, { "[String]", (user.point("ldc")) })
  end)
end

case("references lists a label's definition and its use", function()
  user.open("Count.jasm", JASM)
  user.point("Again")
  local lines = vim.tbl_map(function(entry)
    return entry.lnum
  end, user.list(vim.lsp.buf.references))
  user.same(lines, { 7, 10 })
end)

case("rename changes a label, a variable and a range", function()
  user.open("Count.jasm", (JASM:gsub("\n", "\r\n")))
  user.rename("ifne |Again", "Über")
  user.rename("iload |limit", "größe")
  user.rename("Guard", "Watch")
  user.same(user.text() .. "\n", (JASM:gsub("%a+", { Again = "Über", limit = "größe", Guard = "Watch" })))
  user.open("Loop.j", JASMIN)
  user.rename("Again", "Über")
  user.same(user.text() .. "\n", (JASMIN:gsub("Again", "Über")))
end)

-- What is being typed, a part of the entry to take, and the line that results.
local COMPLETIONS = {
  ["Count.jasm"] = {
    { "arrayl", "arraylength", "arraylength" },
    { "endt", "endtry", "endtry" },
    { "goto Ag", "Again", "goto Again" },
    { "new java/util/BitS", "BitSet", "new java/util/BitSet" },
    { 'invokespecial java/lang/Object."<in', "init", 'invokespecial java/lang/Object."<init>":"()V"' },
    { "invokespecial java/lang/Object.<", "init", 'invokespecial java/lang/Object.<init>:"()V"' },
    { "invokestatic java/util/List.of", "()", 'invokestatic java/util/List.of:"()Ljava/util/List;"' },
    { "getstatic java/lang/System.ou", "out", 'getstatic java/lang/System.out:"Ljava/io/PrintStream;"' },
  },
  ["Loop.j"] = {
    { "arrayl", "arraylength", "arraylength" },
    { ".thr", "throws", ".throws" },
    { "goto Ag", "Again", "goto Again" },
    { "new java/util/BitS", "BitSet", "new java/util/BitSet" },
    { "invokespecial java/lang/Object/<in", "init", "invokespecial java/lang/Object/<init>()V" },
    { "invokestatic java/lang/Math/cb", "cbrt", "invokestatic java/lang/Math/cbrt(D)D" },
  },
}

for file, text in pairs({ ["Count.jasm"] = JASM, ["Loop.j"] = JASMIN }) do
  for _, completion in ipairs(COMPLETIONS[file]) do
    local typed, wanted, line = unpack(completion)
    case(file .. ": completion of " .. typed, function()
      user.open(file, text)
      user.replace("invokestatic", typed .. "\n invokestatic")
      user.same(user.complete(typed .. "|\n", wanted), line)
    end)
  end
end

-- A file, a sound text, the fault to put in it, where to ask, and a pattern for the title of the fix.
local FIXES = {
  { "Count.jasm", JASM, { "iload", "ilaod" }, "ilaod", "iload" },
  { "Count.jasm", JASM, { "ifne Again", "ifne Agian" }, "Agian", "Again" },
  { "Count.jasm", JASM, { "stack 2", "stack 0" }, "ldc", "stack" },
  { "Count.jasm", JASM, { "49:0", "52:0" }, "ifne", "frames" },
  { "Count.jasm", JASM, { "iload limit;", "iload limit; iinc 0, 1000;" }, "1000", "iinc_w" },
  { "Loop.j", JASMIN, { "iload_0", "ilaod_0" }, "ilaod_0", "iload_0" },
  { "Loop.j", JASMIN, { "stack 2", "stack 0" }, "ldc", "stack" },
  { "Loop.j", JASMIN, { "locals 1", "locals 0" }, "locals 0", "locals" },
  { "Loop.j", JASMIN, { ".class", ".bytecode 52.0\n.class" }, "ifne", "frames" },
}

for _, fix in ipairs(FIXES) do
  local file, text, fault, place, title = unpack(fix)
  case(file .. ": the quick fix for " .. title .. " leaves a class that verifies", function()
    user.open(file, (text:gsub("\n", "\r\n")))
    user.replace(unpack(fault))
    user.wait("a diagnostic", function()
      return #vim.diagnostic.get(0) > 0
    end)
    user.fix(place, title)
    user.sees_marked({})
    vim.cmd("silent write")
    local messages = vim.fn.system({ "classforge", "verify", file })
    assert(vim.v.shell_error == 0, messages)
  end)
end

return cases
