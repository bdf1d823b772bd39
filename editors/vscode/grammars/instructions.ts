// The mnemonics, grouped by their operands. test/instructions.test.ts holds them against the product.

import { words } from "./textmate";

export const BRANCHES = words(`
  ifeq ifne iflt ifge ifgt ifle if_icmpeq if_icmpne if_icmplt if_icmpge if_icmpgt if_icmple if_acmpeq if_acmpne goto
  jsr ifnull ifnonnull goto_w jsr_w
`);

export const SWITCHES = words("tableswitch lookupswitch");

export const WITH_LOCAL = words(`
  iload lload fload dload aload istore lstore fstore dstore astore iinc ret
`);

export const WITH_CLASS = words("new anewarray checkcast instanceof multianewarray");

export const WITH_FIELD = words("getstatic putstatic getfield putfield");

const OTHERS = words(`
  nop aconst_null iconst_m1 iconst_0 iconst_1 iconst_2 iconst_3 iconst_4 iconst_5 lconst_0 lconst_1 fconst_0 fconst_1
  fconst_2 dconst_0 dconst_1 bipush sipush ldc ldc_w ldc2_w iload_0 iload_1 iload_2 iload_3 lload_0 lload_1 lload_2
  lload_3 fload_0 fload_1 fload_2 fload_3 dload_0 dload_1 dload_2 dload_3 aload_0 aload_1 aload_2 aload_3 iaload
  laload faload daload aaload baload caload saload istore_0 istore_1 istore_2 istore_3 lstore_0 lstore_1 lstore_2
  lstore_3 fstore_0 fstore_1 fstore_2 fstore_3 dstore_0 dstore_1 dstore_2 dstore_3 astore_0 astore_1 astore_2 astore_3
  iastore lastore fastore dastore aastore bastore castore sastore pop pop2 dup dup_x1 dup_x2 dup2 dup2_x1 dup2_x2 swap
  iadd ladd fadd dadd isub lsub fsub dsub imul lmul fmul dmul idiv ldiv fdiv ddiv irem lrem frem drem ineg lneg fneg
  dneg ishl lshl ishr lshr iushr lushr iand land ior lor ixor lxor i2l i2f i2d l2i l2f l2d f2i f2l f2d d2i d2l d2f i2b
  i2c i2s lcmp fcmpl fcmpg dcmpl dcmpg ireturn lreturn freturn dreturn areturn return invokevirtual invokespecial
  invokestatic invokeinterface invokedynamic newarray arraylength athrow monitorenter monitorexit wide
`);

/** The instructions of the JVM Specification. */
export const SPECIFIED = [...BRANCHES, ...SWITCHES, ...WITH_LOCAL, ...WITH_CLASS, ...WITH_FIELD, ...OTHERS];

/** `iload_w` and its kin, which stand for `wide iload`. */
export const WIDE_FORMS = WITH_LOCAL.map((mnemonic) => `${mnemonic}_w`);

/** What jasm and Jasmin both have beside the specified instructions. */
export const TRADITIONAL = [...WIDE_FORMS, ...words("invokenonvirtual int2byte int2char int2short breakpoint")];

const PICO_JAVA = words(`
  load_ubyte load_byte load_char load_short load_word ret_from_trap read_dcache_tag read_dcache_data load_char_oe
  load_short_oe load_word_oe return0 read_icache_tag read_icache_data ncload_ubyte ncload_byte ncload_char
  ncload_short ncload_word iucmp powerdown cache_invalidate ncload_char_oe ncload_short_oe ncload_word_oe return1
  cache_flush cache_index_flush store_byte store_short store_word soft_trap write_dcache_tag write_dcache_data
  store_short_oe store_word_oe return2 write_icache_tag write_icache_data ncstore_byte ncstore_short ncstore_word
  reset get_current_class ncstore_short_oe ncstore_word_oe call zero_line update_optop read_pc read_vars read_frame
  read_optop read_oplim read_const_pool read_psr read_trapbase read_lockcount0 read_lockcount1 read_global0
  read_global1 read_global2 read_global3 write_pc write_vars write_frame write_optop write_oplim write_const_pool
  write_psr write_trapbase write_lockcount0 write_lockcount1 write_lockaddr0 write_lockaddr1 write_global0
  write_global1 write_global2 write_global3
`);

export const JASM_ONLY = [
  ...words("bytecode dead label impdep1 impdep2 priv nonpriv"),
  ...PICO_JAVA,
  ...PICO_JAVA.map((mnemonic) => `priv_${mnemonic}`),
];
