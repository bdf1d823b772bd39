import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.classfile.ClassFile;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Runs the JDK's own {@code ClassFile.verify} on every class of a jar, on all cores. */
final class VerifyAll {
    private VerifyAll() {}

    public static void main(String[] arguments) throws IOException {
        ClassFile context = ClassFile.of();
        try (ZipFile jar = new ZipFile(arguments[0])) {
            var classes = jar.stream().filter(entry -> entry.getName().endsWith(".class")).toList();
            long rejected = classes.parallelStream().filter(it -> !context.verify(read(jar, it)).isEmpty()).count();
            System.out.println(classes.size() + " classes, " + rejected + " rejected");
        }
    }

    private static byte[] read(ZipFile jar, ZipEntry entry) {
        try (var content = jar.getInputStream(entry)) {
            return content.readAllBytes();
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
