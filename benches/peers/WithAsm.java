import java.io.IOException;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** The library's jobs with ASM's visitors, which are faster than its trees. */
final class WithAsm extends LibraryDriver {
    private final MethodVisitor instructionReader = new InstructionReader();

    private final ClassVisitor methodReader = new ClassVisitor(Opcodes.ASM9) {
        @Override
        public MethodVisitor visitMethod(int flags, String name, String type, String signature, String[] thrown) {
            return instructionReader;
        }
    };

    public static void main(String[] arguments) throws IOException {
        new WithAsm().serve(arguments[0]);
    }

    @Override
    void read(byte[] bytes) {
        new ClassReader(bytes).accept(methodReader, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    }

    /** The writer shares the reader's pool, and computes neither frames nor maxima, since the call changes neither. */
    @Override
    byte[] edit(byte[] bytes) {
        ClassReader reader = new ClassReader(bytes);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(new CallAdder(writer), 0);
        return writer.toByteArray();
    }

    private static final class CallAdder extends ClassVisitor {
        CallAdder(ClassVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public MethodVisitor visitMethod(int flags, String name, String type, String signature, String[] thrown) {
            MethodVisitor next = super.visitMethod(flags, name, type, signature, thrown);
            if ((flags & (Opcodes.ACC_ABSTRACT | Opcodes.ACC_NATIVE)) != 0) {
                // Given the writer's own visitor, the reader copies the method's bytes.
                return next;
            }
            return new MethodVisitor(Opcodes.ASM9, next) {
                @Override
                public void visitCode() {
                    super.visitCode();
                    super.visitMethodInsn(Opcodes.INVOKESTATIC, "Trace", "enter", "()V", false);
                }
            };
        }
    }

    private final class InstructionReader extends MethodVisitor {
        InstructionReader() {
            super(Opcodes.ASM9);
        }

        @Override
        public void visitInsn(int opcode) {
            add(0);
        }

        @Override
        public void visitIntInsn(int opcode, int value) {
            add(value);
        }

        @Override
        public void visitVarInsn(int opcode, int slot) {
            add(slot);
        }

        @Override
        public void visitIincInsn(int slot, int amount) {
            add(slot + amount);
        }

        @Override
        public void visitTypeInsn(int opcode, String name) {
            add(name.length());
        }

        @Override
        public void visitMultiANewArrayInsn(String name, int dimensions) {
            add(name.length());
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String name, String type) {
            add(owner.length() + name.length() + type.length());
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            add(owner.length() + name.length() + type.length());
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String type, Handle bootstrap, Object... arguments) {
            add(name.length() + type.length());
        }

        @Override
        public void visitJumpInsn(int opcode, Label target) {
            add(1);
        }

        @Override
        public void visitLdcInsn(Object value) {
            if (value instanceof String text) {
                add(text.length());
            } else if (value instanceof Integer || value instanceof Long) {
                add(((Number) value).intValue());
            } else {
                add(1);
            }
        }

        @Override
        public void visitTableSwitchInsn(int low, int high, Label otherwise, Label... targets) {
            long sum = 1;
            for (int number = 0; number < targets.length; number++) {
                sum += targets[number] == otherwise ? 0 : low + number;
            }
            add(sum);
        }

        @Override
        public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] targets) {
            long sum = 1;
            for (int number = 0; number < targets.length; number++) {
                sum += targets[number] == otherwise ? 0 : keys[number];
            }
            add(sum);
        }
    }
}
