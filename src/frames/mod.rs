//! Frame computation: `StackMapTable`, `max_stack` and `max_locals` from the code alone.

mod method;
mod offsets;
mod pool;
mod rewrite;
mod table;

use crate::classfile::{AttributeKind, BuildError, ClassFile, Code, FrameComputer, FrameError, Member};
use crate::limits;
use crate::text::Severity;
use crate::verify::classes::Classes;
use crate::verify::code::{Inference, Machine, Mode};
use crate::verify::finding::{Checked, Findings, finding};
use crate::verify::format::version::release_of;
use crate::verify::release::Jvm;
use crate::verify::{Finding, FrameTypes, Rule, Verifier};
use offsets::OffsetMap;
use pool::{Additions, KnownTypes};
use rewrite::Rewrite;

/// The result of [`Verifier::compute_frames`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Framed {
    /// The new class file, or `None` if a finding is an error.
    pub bytes: Option<Vec<u8>>,
    /// What stood in the way, as errors, and what is amiss all the same, as warnings.
    /// File offsets are those of the class that was given.
    pub findings: Vec<Finding>,
    offsets: OffsetMap,
}

impl Framed {
    /// Where the byte at `offset` of the new class stood in the old one. For a new byte, that is the nearest before it.
    pub fn original_offset(&self, offset: usize) -> usize {
        self.offsets.original(offset)
    }
}

impl FrameComputer for Verifier<'_> {
    fn with_frames(&self, class: &[u8]) -> Result<Vec<u8>, FrameError> {
        let framed = self.compute_frames(class);
        let is_fatal = |it: &&Finding| it.severity == Severity::Error || it.rule == Rule::IMPOSSIBLE_FRAME;
        match framed.findings.iter().find(is_fatal) {
            Some(finding) => Err(FrameError::new(Some(finding.file_offset), &finding.message)),
            None => Ok(framed.bytes.expect("only an error leaves a class without bytes")),
        }
    }
}

impl Verifier<'_> {
    /// Replaces each method's `StackMapTable`, `max_stack` and `max_locals` by computed ones.
    ///
    /// Existing constants keep their indices. Before version 50, and in a method with subroutines, only the maxima
    /// are computed. Where frames are, unreachable code becomes `nop`s and an `athrow`, with a warning.
    ///
    /// ```
    /// use std::collections::HashMap;
    ///
    /// use classforge::classfile::ClassFile;
    /// use classforge::jasm;
    /// use classforge::verify::{Options, Verifier};
    ///
    /// let source = r#"
    ///     class Abs version 52:0 {
    ///         static Method abs:"(I)I" {
    ///             iload_0; dup; ifge Done; ineg;
    ///             Done: ireturn;
    ///         }
    ///     }"#;
    /// let bare = jasm::assemble(source, &Default::default()).classes.remove(0);
    ///
    /// let other_classes: HashMap<String, Vec<u8>> = HashMap::new();
    /// let framed = Verifier::new(&other_classes, Options::default()).compute_frames(&bare.bytes);
    ///
    /// let bytes = framed.bytes.unwrap();
    /// let class = ClassFile::parse(&bytes)?;
    /// let code = class.methods[0].code(&class.pool)?.unwrap();
    /// assert_eq!((code.max_stack, code.max_locals), (2, 1));
    /// assert!(code.attributes.named(&class.pool, "StackMapTable").is_some());
    /// # Ok::<(), classforge::classfile::Error>(())
    /// ```
    pub fn compute_frames(&self, bytes: &[u8]) -> Framed {
        let mut findings = Findings::default();
        let rewrite = match ClassFile::parse(bytes) {
            Ok(class) => self.rewrite(bytes, &class, &mut findings),
            Err(error) => {
                findings.note(Err(crate::verify::format::damage_finding(error, "the class")));
                None
            }
        };
        let (bytes, offsets) = rewrite.unzip();
        Framed { bytes, findings: findings.list, offsets: offsets.unwrap_or_default() }
    }

    /// The JVM that is answered for, or else the first that can load the class.
    fn jvm_for(&self, class: &ClassFile) -> Jvm {
        Jvm::nearest(self.options.release.max(release_of(class.version)))
    }

    fn rewrite(&self, bytes: &[u8], class: &ClassFile, findings: &mut Findings) -> Option<(Vec<u8>, OffsetMap)> {
        let own = self.hierarchy.header_of(class);
        let mut classes = Classes::unchecked(&self.hierarchy, &own, class);
        let mut machine = Machine::new(class, &mut classes, self.jvm_for(class));
        let mut rewrite = Rewrite::new(class);
        let mut types = KnownTypes::default();
        let mut workspace = method::Workspace::default();
        for (number, method) in class.methods.iter().enumerate() {
            let Some(attribute) = method.attributes.first(&class.pool, AttributeKind::Code) else { continue };
            let room = limits::FINDINGS_PER_CLASS.saturating_sub(findings.list.len());
            let mut warnings = Vec::new();
            let mut additions = Additions { pool: &mut rewrite.class.pool, types: &mut types };
            let outcome = Code::parse(&attribute)
                .map_err(|error| {
                    finding!(ATTRIBUTE_LENGTH, error.offset, "the Code attribute is malformed: {}", error.kind)
                })
                .and_then(|code| {
                    method::compute(&mut machine, method, code, &mut workspace, &mut additions, room, &mut warnings)
                })
                .and_then(|computed| {
                    rewrite
                        .code(number, &attribute, &machine.code, computed)
                        .map_err(|error| unwritable(&error, method.offset))
                });
            for mut warning in warnings {
                warning.severity = Severity::Warning;
                warning.error = None;
                findings.note(Err(Box::new(warning).in_method(class, method)));
            }
            findings.note(outcome.map_err(|mut failure| {
                failure.severity = Severity::Error;
                failure.in_method(class, method)
            }));
            if findings.is_full() || (machine.is_spent() && findings.has_error) {
                return None;
            }
        }
        if findings.has_error {
            return None;
        }
        rewrite.finish(bytes.len()).map_err(|error| findings.note(Err(unwritable(&error, 0)))).ok()
    }

    /// Infers the frame before each instruction that some path reaches, whatever frames the class declares.
    ///
    /// `visit` gets the method's number in the class, the code offset and the frame, in ascending order. A faulty
    /// method gives what was inferred up to its fault, and a damaged class what can be read of it.
    pub fn infer_types(&self, bytes: &[u8], mut visit: impl FnMut(u16, u32, FrameTypes)) {
        let (class, _) = ClassFile::salvage(bytes);
        let own = self.hierarchy.header_of(&class);
        let mut classes = Classes::unchecked(&self.hierarchy, &own, &class);
        let mut machine = Machine::new(&class, &mut classes, self.jvm_for(&class));
        let mut shown = 0;
        for (method, number) in class.methods.iter().zip(0..=u16::MAX) {
            let Some(mut inference) = partial_inference(&mut machine, method) else { continue };
            let outcome = inference.replay(&mut machine, |machine| {
                let frame = machine.frame_types(&machine.frame.locals, machine.frame.stack());
                shown += frame.locals.iter().chain(&frame.stack).map(|text| text.len() + 2).sum::<usize>();
                visit(number, machine.at as u32, frame);
                if shown > limits::TYPES_TEXT {
                    return Err(machine.over_limit(limits::TYPES_TEXT as u64, "bytes of types"));
                }
                machine.spend(machine.frame.locals.len() / 4)
            });
            if outcome.is_err() {
                return;
            }
        }
    }
}

fn partial_inference<'a>(machine: &mut Machine<'a, '_>, method: &Member<'a>) -> Option<Inference> {
    let code = method.code(&machine.class.pool).ok()??;
    machine.begin(Mode::Compute, method, code).ok()?;
    let mut inference = Inference::prepare(machine).ok()?;
    let _stops_at_a_fault: Checked = inference.run(machine);
    Some(inference)
}

fn unwritable(error: &BuildError, at: usize) -> Box<Finding> {
    let mut finding = finding!(LIMIT, at, "the class cannot be written with its frames: {}", error.kind);
    finding.severity = Severity::Error;
    finding
}
