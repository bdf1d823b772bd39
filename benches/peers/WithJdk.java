import java.io.IOException;
import java.lang.classfile.Attributes;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeElement;
import java.lang.classfile.CodeModel;
import java.lang.classfile.Instruction;
import java.lang.classfile.Label;
import java.lang.classfile.MethodModel;
import java.lang.classfile.MethodTransform;
import java.lang.classfile.constantpool.ConstantPoolBuilder;
import java.lang.classfile.constantpool.IntegerEntry;
import java.lang.classfile.constantpool.LoadableConstantEntry;
import java.lang.classfile.constantpool.LongEntry;
import java.lang.classfile.constantpool.MemberRefEntry;
import java.lang.classfile.constantpool.MethodRefEntry;
import java.lang.classfile.constantpool.StringEntry;
import java.lang.classfile.instruction.ConstantInstruction.ArgumentConstantInstruction;
import java.lang.classfile.instruction.ConstantInstruction.LoadConstantInstruction;
import java.lang.classfile.instruction.FieldInstruction;
import java.lang.classfile.instruction.IncrementInstruction;
import java.lang.classfile.instruction.InvokeDynamicInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.LoadInstruction;
import java.lang.classfile.instruction.LookupSwitchInstruction;
import java.lang.classfile.instruction.NewMultiArrayInstruction;
import java.lang.classfile.instruction.NewObjectInstruction;
import java.lang.classfile.instruction.NewPrimitiveArrayInstruction;
import java.lang.classfile.instruction.NewReferenceArrayInstruction;
import java.lang.classfile.instruction.StoreInstruction;
import java.lang.classfile.instruction.SwitchCase;
import java.lang.classfile.instruction.TableSwitchInstruction;
import java.lang.classfile.instruction.TypeCheckInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.util.List;
import java.util.function.Consumer;

/** The library's jobs with {@code java.lang.classfile}. */
final class WithJdk extends LibraryDriver {
    private static final ClassFile READER =
            ClassFile.of(ClassFile.DebugElementsOption.DROP_DEBUG, ClassFile.LineNumbersOption.DROP_LINE_NUMBERS);

    /** Computes no frames. Those that the code is given are still written. */
    private static final ClassFile EDITOR = ClassFile.of(ClassFile.StackMapsOption.DROP_STACK_MAPS);

    private static final ClassDesc TRACE = ClassDesc.of("Trace");

    private final Consumer<CodeElement> elementReader = element -> {
        if (element instanceof Instruction instruction) {
            add(operands(instruction));
        }
    };

    public static void main(String[] arguments) throws IOException {
        new WithJdk().serve(arguments[0]);
    }

    @Override
    void read(byte[] bytes) {
        for (MethodModel method : READER.parse(bytes).methods()) {
            method.code().ifPresent(code -> code.forEach(elementReader));
        }
    }

    /** A switch on the opcode's kind is faster than one on the instruction's type. */
    private static long operands(Instruction instruction) {
        return switch (instruction.opcode().kind()) {
            case LOAD -> ((LoadInstruction) instruction).slot();
            case STORE -> ((StoreInstruction) instruction).slot();
            case INCREMENT -> {
                var increment = (IncrementInstruction) instruction;
                yield increment.slot() + increment.constant();
            }
            case BRANCH -> 1;
            case FIELD_ACCESS -> member(((FieldInstruction) instruction).field());
            case INVOKE -> member(((InvokeInstruction) instruction).method());
            case INVOKE_DYNAMIC -> {
                var call = (InvokeDynamicInstruction) instruction;
                yield call.name().length() + call.type().length();
            }
            case NEW_OBJECT -> ((NewObjectInstruction) instruction).className().name().length();
            case NEW_PRIMITIVE_ARRAY -> ((NewPrimitiveArrayInstruction) instruction).typeKind().newarrayCode();
            case NEW_REF_ARRAY -> ((NewReferenceArrayInstruction) instruction).componentType().name().length();
            case NEW_MULTI_ARRAY -> ((NewMultiArrayInstruction) instruction).arrayType().name().length();
            case TYPE_CHECK -> ((TypeCheckInstruction) instruction).type().name().length();
            case CONSTANT -> {
                if (instruction instanceof LoadConstantInstruction load) {
                    yield constant(load.constantEntry());
                }
                yield instruction instanceof ArgumentConstantInstruction push ? push.constantValue() : 0;
            }
            case TABLE_SWITCH -> {
                var table = (TableSwitchInstruction) instruction;
                yield keys(table.cases(), table.defaultTarget());
            }
            case LOOKUP_SWITCH -> {
                var lookup = (LookupSwitchInstruction) instruction;
                yield keys(lookup.cases(), lookup.defaultTarget());
            }
            default -> 0;
        };
    }

    private static long member(MemberRefEntry member) {
        return member.owner().name().length() + member.name().length() + member.type().length();
    }

    private static long constant(LoadableConstantEntry constant) {
        if (constant instanceof StringEntry text) {
            return text.utf8().length();
        }
        if (constant instanceof IntegerEntry number) {
            return number.intValue();
        }
        return constant instanceof LongEntry number ? (int) number.longValue() : 1;
    }

    private static long keys(List<SwitchCase> cases, Label otherwise) {
        long sum = 1;
        for (SwitchCase each : cases) {
            sum += each.target() == otherwise ? 0 : each.caseValue();
        }
        return sum;
    }

    /** The new class shares the old one's pool, and each method is given its old frames. */
    @Override
    byte[] edit(byte[] bytes) {
        ClassModel model = EDITOR.parse(bytes);
        ConstantPoolBuilder pool = ConstantPoolBuilder.of(model);
        MethodRefEntry enter = pool.methodRefEntry(TRACE, "enter", ConstantDescs.MTD_void);
        MethodTransform addCall = (method, element) -> {
            if (element instanceof CodeModel old) {
                method.withCode(code -> {
                    code.invokestatic(enter);
                    old.forEach(code);
                    old.findAttribute(Attributes.stackMapTable()).ifPresent(code::with);
                });
            } else {
                method.with(element);
            }
        };
        ClassTransform transform = ClassTransform.transformingMethods(addCall);
        return EDITOR.build(model.thisClass(), pool, builder -> builder.transform(model, transform));
    }
}
