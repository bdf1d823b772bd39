//! Writes `Countdown.class` to the current directory: `cargo run --example generate && java Countdown`.

use std::error::Error;

use classforge::archive::Jdk;
use classforge::classfile::{ClassBuilder, LocalKind, MethodFlags, Opcode};
use classforge::verify::{Options, Verifier};

/// A class that prints 3, 2, 1 and "liftoff".
pub fn countdown() -> Result<Vec<u8>, Box<dyn Error>> {
    let mut class = ClassBuilder::new("Countdown");
    class.method(MethodFlags::PUBLIC | MethodFlags::STATIC, "main", "([Ljava/lang/String;)V").code(|code| {
        let counter = code.new_local(LocalKind::Int);
        code.push_int(3).store(LocalKind::Int, counter);
        let again = code.here();
        code.get_static("java/lang/System", "out", "Ljava/io/PrintStream;")
            .load(LocalKind::Int, counter)
            .invoke_virtual("java/io/PrintStream", "println", "(I)V");
        code.increment(counter, -1).load(LocalKind::Int, counter).branch(Opcode::IFGT, again);
        code.get_static("java/lang/System", "out", "Ljava/io/PrintStream;")
            .ldc("liftoff")
            .invoke_virtual("java/io/PrintStream", "println", "(Ljava/lang/String;)V")
            .op(Opcode::RETURN);
    });

    // Where two paths meet with different classes, the frame has their common superclass, which the JDK knows.
    let jdk = Jdk::default_home().map(Jdk::open).transpose()?;
    Ok(class.compute_frames(&Verifier::new(&jdk, Options::default()))?.to_bytes()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    Ok(std::fs::write("Countdown.class", countdown()?)?)
}
