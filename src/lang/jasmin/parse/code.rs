//! The statements of a method, but for the operands of instructions.

use super::class::{CLASS_DIRECTIVES, is_among};
use super::{Parsed, Parser};
use crate::classfile::{Opcode, VerificationType};
use crate::lang::jasmin::lexer::Kind;
use crate::lang::jasmin::syntax::{
    Attribute, Catch, Frame, FrameItem, Inherited, LabelName, Method, Place, Spanned, Statement, Target, Variable,
};
use crate::text::Span;

pub(super) const FRAME_ITEMS: &[(&str, VerificationType<(), ()>)] = &[
    ("Top", VerificationType::Top),
    ("Integer", VerificationType::Integer),
    ("Float", VerificationType::Float),
    ("Long", VerificationType::Long),
    ("Double", VerificationType::Double),
    ("Null", VerificationType::Null),
    ("UninitializedThis", VerificationType::UninitializedThis),
    ("Object", VerificationType::Object(())),
    ("Uninitialized", VerificationType::Uninitialized(())),
];

pub(super) const LIMITS: &[(&str, Limit)] = &[("stack", Limit::Stack), ("locals", Limit::Locals)];

pub(super) const FRAME_LINES: &[(&str, FrameLine)] =
    &[("offset", FrameLine::Offset), ("locals", FrameLine::Locals), ("stack", FrameLine::Stack)];

#[derive(Clone, Copy)]
pub(super) enum Limit {
    Stack,
    Locals,
}

#[derive(Clone, Copy)]
pub(super) enum FrameLine {
    Offset,
    Locals,
    Stack,
}

impl<'s> Method<'s> {
    fn push(&mut self, statement: Spanned<Statement<'s>>) {
        self.has_begun_code |=
            !matches!(statement.value, Statement::Catch(_) | Statement::Variable(_) | Statement::Frame(_));
        self.body.push(statement);
    }
}

impl<'s> Parser<'s, '_> {
    /// A method from its flags to its `.end method`. The body is read even if the header is faulty.
    pub(super) fn method(&mut self, start: Span) {
        let member = self.line(|parser| parser.method_header(start));
        let opening = member.as_ref().map_or(start, |member| member.header);
        let mut method = Method { member: member.unwrap_or_default(), ..Method::default() };
        let is_inside = |parser: &Self| !parser.is_at_directive() || !is_among(CLASS_DIRECTIVES, parser.word());
        loop {
            self.skip_line_ends();
            method.inside_end = Span::new(self.token.span.range().start, self.token.span.range().start);
            if !self.continues("method", opening, is_inside) {
                break;
            }
            self.line(|parser| parser.statement(&mut method));
        }
        method.member.span = start.to(self.previous);
        self.class.methods.push(method);
    }

    fn statement(&mut self, method: &mut Method<'s>) -> Parsed {
        while matches!(self.token.kind, Kind::Word | Kind::Quoted) && self.peek().kind == Kind::Colon {
            let span = self.token.span;
            let name = self.label_name()?;
            self.advance();
            method.push(Spanned { value: Statement::Label(name), span });
        }
        if self.is_at_line_end() {
            return Ok(());
        }
        let start = self.token.span;
        let statement = if self.is_at_directive() {
            self.method_directive(method)?.map(|statement| self.spanned(start, statement))
        } else if self.eat("wide") {
            method.push(Spanned { value: Statement::Wide, span: start });
            if self.is_at_line_end() { None } else { Some(self.instruction()?) }
        } else {
            Some(self.instruction()?)
        };
        if let Some(statement) = statement {
            method.push(statement);
        }
        Ok(())
    }

    fn label_name(&mut self) -> Parsed<LabelName<'s>> {
        Ok(match self.is_at_number() {
            true => LabelName::Number(self.integer("an offset")?),
            false => LabelName::Word(self.name("a label")?.text),
        })
    }

    /// A label, or a number that `numbered` gives its meaning.
    fn target_with(&mut self, numbered: fn(i64) -> Place<'s>) -> Parsed<Target<'s>> {
        let span = self.token.span;
        let value = match self.label_name()? {
            LabelName::Number(number) => numbered(number),
            word => Place::Label(word),
        };
        Ok(Spanned { value, span })
    }

    /// A label or an offset, in a directive.
    fn place(&mut self) -> Parsed<Target<'s>> {
        self.target_with(Place::Offset)
    }

    pub(super) fn branch_target(&mut self) -> Parsed<Target<'s>> {
        match self.word() {
            [b'+' | b'-', ..] => self.target_with(Place::Relative),
            [b'$', b'+' | b'-', ..] => self.switch_target(),
            _ => self.target_with(|number| Place::Label(LabelName::Number(number))),
        }
    }

    /// In a switch, Jasmin counts every number from the instruction, with or without a sign.
    pub(super) fn switch_target(&mut self) -> Parsed<Target<'s>> {
        if let [b'$', b'+' | b'-', ..] = self.word() {
            let range = self.token.span.range();
            self.token.span = Span::new(range.start + 1, range.end);
        }
        self.target_with(Place::Relative)
    }

    /// Gives the statement that the directive is, or notes in `method` what it says.
    fn method_directive(&mut self, method: &mut Method<'s>) -> Parsed<Option<Statement<'s>>> {
        let directive = self.word();
        let start = self.advance().span;
        let is_in_code = method.has_begun_code;
        let attributes = &mut method.member.attributes;
        match directive {
            b".line" => return Ok(Some(Statement::Line(self.cut("a line number")?))),
            b".catch" => return Ok(Some(Statement::Catch(self.catch()?.into()))),
            b".var" => return Ok(Some(Statement::Variable(self.variable()?.into()))),
            b".stack" => return Ok(Some(Statement::Frame(self.frame(start).into()))),
            b".code_attribute" => return self.soot_code_attribute().map(Some),
            b".limit" => {
                // `vars` is Soot's.
                let limit = match self.eat("vars") {
                    true => Limit::Locals,
                    false => self.one_of(LIMITS, "what to limit")?,
                };
                let slots = self.exact("a limit")?;
                method.has_begun_code = true;
                match limit {
                    Limit::Stack => method.stack_limit = Some(self.spanned(start, slots)),
                    Limit::Locals => method.locals_limit = Some(self.spanned(start, slots)),
                }
            }
            b".throws" => {
                let class = self.class_name()?;
                attributes.push(self.spanned(start, Attribute::Throws(class)));
            }
            b".method_attribute" => attributes.push(self.soot_raw_attribute(start)?),
            b".annotation_default" => attributes.push(self.soot_annotation_default(start)?),
            b".param" => self.soot_parameter_annotations(start, attributes)?,
            _ => match self.common_attribute(directive, start)? {
                Spanned { value: Attribute::File { name, path }, .. } if is_in_code => {
                    return Ok(Some(Statement::File { name, path }));
                }
                attribute => attributes.push(attribute),
            },
        }
        Ok(None)
    }

    fn catch(&mut self) -> Parsed<Catch<'s>> {
        let class = Some(self.class_name()?).filter(|class| !class.is("all"));
        let (from, to) = self.range()?;
        self.expect("using")?;
        Ok(Catch { class, from, to, handler: self.place()? })
    }

    fn range(&mut self) -> Parsed<(Target<'s>, Target<'s>)> {
        self.expect("from")?;
        let from = self.place()?;
        self.expect("to")?;
        Ok((from, self.place()?))
    }

    fn variable(&mut self) -> Parsed<Variable<'s>> {
        let slot = self.cut("the number of a local")?;
        self.expect("is")?;
        let name = self.name_or_string("the variable's name")?;
        let descriptor = self.name("the variable's descriptor")?;
        let signature = if self.eat("signature") { Some(self.string("a signature")?) } else { None };
        let range = if self.is_at_line_end() { None } else { Some(self.range()?) };
        Ok(Variable { slot, name, descriptor, signature, range })
    }

    fn frame(&mut self, start: Span) -> Frame<'s> {
        let mut frame = Frame { inherited: self.line(Self::inherited).unwrap_or_default(), ..Frame::default() };
        let is_inside = |parser: &Self| {
            let is_code = Opcode::named(parser.word()).is_some() || parser.peek().kind == Kind::Colon;
            !is_code && !parser.is_at_directive()
        };
        while self.continues("stack", start, is_inside) {
            self.line(|parser| parser.frame_line(&mut frame));
        }
        frame
    }

    fn inherited(&mut self) -> Parsed<Inherited> {
        if self.is_at_line_end() {
            return Ok(Inherited::None);
        }
        self.expect("use")?;
        let inherited = if self.is_at_number() { Inherited::First(self.exact("a count")?) } else { Inherited::All };
        self.expect("locals")?;
        Ok(inherited)
    }

    fn frame_line(&mut self, frame: &mut Frame<'s>) -> Parsed {
        match self.one_of(FRAME_LINES, "a part of a frame")? {
            FrameLine::Offset => frame.offset = Some(self.place()?),
            FrameLine::Locals => frame.locals.push(self.frame_item()?),
            FrameLine::Stack => frame.stack.push(self.frame_item()?),
        }
        Ok(())
    }

    fn frame_item(&mut self) -> Parsed<FrameItem<'s>> {
        Ok(match self.one_of(FRAME_ITEMS, "a type")? {
            VerificationType::Object(()) => FrameItem::Object(self.name("a class name")?),
            VerificationType::Uninitialized(()) => FrameItem::Uninitialized(self.place()?),
            plain => plain.map(|()| Default::default(), |()| Spanned { value: Place::Offset(0), span: self.previous }),
        })
    }
}
