import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Holds the classes of a directory in memory, and answers each line of its input with a line of numbers.
 *
 * <ul>
 *   <li>{@code read} and {@code edit} do a job for all classes, and answer with the nanoseconds that it took.
 *   <li>{@code tally} answers with the number of instructions and the sum of their operands.
 *   <li>{@code save DIRECTORY} writes the edited classes there.
 * </ul>
 */
abstract class LibraryDriver {
    /** The number of instructions read. */
    long instructions;

    /**
     * The sum of their operands. A local, a number or an array type counts as itself, and a long as its low half. A
     * string or a class counts as its length, and a member or a call site as the lengths of its names and descriptor.
     * A switch counts as 1 and its keys that do not lead to the default. A branch or any other constant counts as 1.
     */
    long operands;

    /** Keeps each result, so that the compiler cannot drop the work. */
    static volatile byte[] lastEdited;

    /** Adds each instruction of the class to the tally. */
    abstract void read(byte[] bytes);

    /** Returns the class with a call of {@code Trace.enter()} at the start of each method that has code. */
    abstract byte[] edit(byte[] bytes);

    final void add(long operand) {
        instructions++;
        operands += operand;
    }

    final void serve(String directory) throws IOException {
        List<byte[]> classes = new ArrayList<>();
        try (var files = Files.walk(Path.of(directory))) {
            for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                classes.add(Files.readAllBytes(file));
            }
        }
        var requests = new BufferedReader(new InputStreamReader(System.in));
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            System.out.println(answer(request.split(" ", 2), classes));
        }
    }

    private String answer(String[] words, List<byte[]> classes) throws IOException {
        switch (words[0]) {
            case "read":
                return timed(() -> classes.forEach(this::read));
            case "edit":
                return timed(() -> classes.forEach(bytes -> lastEdited = edit(bytes)));
            case "tally":
                instructions = 0;
                operands = 0;
                classes.forEach(this::read);
                return instructions + " " + operands;
            case "save":
                for (int number = 0; number < classes.size(); number++) {
                    Files.write(Path.of(words[1], number + ".class"), edit(classes.get(number)));
                }
                return "";
            default:
                throw new IllegalArgumentException(words[0]);
        }
    }

    private static String timed(Runnable job) {
        long start = System.nanoTime();
        job.run();
        return Long.toString(System.nanoTime() - start);
    }
}
