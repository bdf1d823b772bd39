//! Reads stack map frames, among the instructions or as a table.

use std::ops::Range;

use super::code::Body;
use super::memo::Effect;
use super::parser::{Parsed, Parser};
use super::symbols::Id;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::frame::{EARLY_LARVAL, ITEMS, Item};
use crate::classfile::{AttributeKind, FrameKind};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::syntax;
use crate::text::{Diagnostic, Span};

/// A verification type.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Tag(u8),
    Object(Id),
    Uninitialized(Token),
}

/// Where a frame applies.
#[derive(Clone, Copy)]
pub(super) enum FramePosition {
    /// At the statement's own offset.
    Here(usize),
    /// This far after the frame before it, in a `StackMapTable` table.
    Delta(u16),
    /// At a label, in a `StackMap` table.
    At(Token),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameList {
    Locals,
    Stack,
    UnsetFields,
}

impl FrameList {
    const ALL: [Self; 3] = [Self::Locals, Self::Stack, Self::UnsetFields];

    pub fn word(self) -> &'static str {
        match self {
            Self::Locals => "locals_map",
            Self::Stack => "stack_map",
            Self::UnsetFields => "unset_fields",
        }
    }
}

/// One list of a frame as it was read.
#[derive(Default)]
struct Listed {
    /// A range of [`Frames::entries`].
    types: Range<usize>,
    fields: Vec<Id>,
}

pub(super) struct Frame {
    pub token: Token,
    pub place: FramePosition,
    pub kind: Option<FrameKind>,
    /// A range of [`Frames::entries`], like `stack`.
    pub locals: Option<Range<usize>>,
    pub stack: Option<Range<usize>>,
    /// The early larval frames around this one, from the outside in.
    pub wrappers: Vec<Wrapper>,
}

#[derive(Default)]
pub(super) struct Wrapper {
    pub unset_fields: Vec<Id>,
    /// Whether its frame type has been read. `unset_fields` alone implies a wrapper too.
    has_type: bool,
}

impl Frame {
    fn new(token: Token, place: FramePosition) -> Self {
        Self { token, place, kind: None, locals: None, stack: None, wrappers: Vec::new() }
    }

    /// Notes an early larval frame type.
    fn wrap(&mut self) {
        match self.wrappers.last_mut() {
            Some(wrapper) if !wrapper.has_type => wrapper.has_type = true,
            _ => self.wrappers.push(Wrapper { unset_fields: Vec::new(), has_type: true }),
        }
    }

    /// Sets the list whose keyword is `token`. Unset fields belong to the innermost wrapper so far.
    fn set_list(&mut self, list: FrameList, listed: Listed, token: Token) -> Parsed {
        let is_repeated = match list {
            FrameList::Locals => self.locals.replace(listed.types).is_some(),
            FrameList::Stack => self.stack.replace(listed.types).is_some(),
            FrameList::UnsetFields => {
                let old = self.wrappers.pop().unwrap_or_default();
                self.wrappers.push(Wrapper { unset_fields: listed.fields, has_type: old.has_type });
                !old.unset_fields.is_empty()
            }
        };
        if is_repeated { Err(twice(&format!("a `{}`", list.word()), token, self)) } else { Ok(()) }
    }
}

/// What follows `StackMapTable:` or `StackMap:`.
pub(super) struct FrameTable {
    pub kind: AttributeKind,
    pub span: Span,
    pub stated_count: usize,
    pub frames: Vec<Frame>,
}

#[derive(Default)]
pub(super) struct Frames {
    /// The types of all frames.
    pub entries: Vec<Entry>,
    /// The frames that stand among the instructions.
    pub inline: Vec<Frame>,
    pub tables: Vec<FrameTable>,
}

/// A `stack_frame_type` statement, for the memo.
#[derive(Clone, Copy)]
pub(super) struct FrameType {
    kind: FrameKind,
    keyword_length: u8,
}

impl Frames {
    #[inline]
    fn has_one_at(&self, offset: usize) -> bool {
        matches!(self.inline.last(), Some(Frame { place: FramePosition::Here(last), .. }) if *last == offset)
    }

    /// Begins a frame for the statement at `start`, unless the instruction at `offset` has one. Says if it did.
    #[inline]
    pub fn begin(&mut self, FrameType { kind, keyword_length }: FrameType, start: u32, offset: usize) -> bool {
        let is_new = !self.has_one_at(offset);
        if is_new {
            let token = Token { kind: Kind::Word, start, end: start + u32::from(keyword_length), value: 0 };
            self.inline.push(Frame { kind: Some(kind), ..Frame::new(token, FramePosition::Here(offset)) });
        }
        is_new
    }

    pub fn reset(&mut self) {
        self.entries.clear();
        self.inline.clear();
        self.tables.clear();
    }
}

fn twice(what: &str, token: Token, frame: &Frame) -> Box<Diagnostic> {
    let diagnostic = Diagnostic::error(token.span(), format!("this frame already has {what}"));
    Box::new(diagnostic.related(frame.token.span(), "the frame starts here"))
}

impl<'s> Parser<'s> {
    /// The frame for the instruction that comes next.
    fn frame_here<'b>(&mut self, token: Token, body: &'b mut Body<'s>) -> &'b mut Frame {
        let offset = body.code.len();
        if body.frames.inline.is_empty() {
            self.mention(syntax::inline_frames_kind(self.version));
        }
        let is_new = !body.frames.has_one_at(offset);
        let frames = &mut body.frames.inline;
        if is_new {
            frames.push(Frame::new(token, FramePosition::Here(offset)));
        }
        let last = frames.len() - 1;
        &mut frames[last]
    }

    /// What follows `stack_frame_type`.
    pub fn frame_type(&mut self, start: Token, body: &mut Body<'s>) -> Parsed {
        if self.word() == syntax::EARLY_LARVAL_WORD.as_bytes() {
            self.bump();
            self.note_frames(start);
            self.frame_here(start, body).wrap();
            return Ok(());
        }
        let Some(kind) = syntax::frame_named(self.word()) else {
            let names = (0..=u8::MAX)
                .filter_map(FrameKind::of)
                .map(syntax::frame_word)
                .chain(["append", syntax::EARLY_LARVAL_WORD]);
            return Err(self.expected_one_of("a frame type such as `same` or `full`", names));
        };
        self.bump();
        self.note_frames(start);
        let frame = self.frame_here(start, body);
        if frame.kind.replace(kind).is_some() {
            return Err(twice("a type", start, frame));
        }
        self.remember(start, Effect::Frame(FrameType { kind, keyword_length: (start.end - start.start) as u8 }));
        Ok(())
    }

    /// What follows `locals_map`, `stack_map` or `unset_fields`.
    pub fn frame_list(&mut self, list: FrameList, start: Token, body: &mut Body<'s>) -> Parsed {
        let listed = self.listed(list, &mut body.frames.entries)?;
        self.note_frames(start);
        self.frame_here(start, body).set_list(list, listed, start)
    }

    fn listed(&mut self, list: FrameList, entries: &mut Vec<Entry>) -> Parsed<Listed> {
        let first = entries.len();
        let mut fields = Vec::new();
        if !self.at(Kind::Semicolon) && !self.at(Kind::Close) && self.word() != b"]" {
            self.separated(|parser| match list {
                FrameList::UnsetFields => parser.constant_like(Tag::NAME_AND_TYPE).map(|field| fields.push(field)),
                _ => parser.item().map(|item| entries.push(item)),
            })?;
        }
        Ok(Listed { types: first..entries.len(), fields })
    }

    fn item(&mut self) -> Parsed<Entry> {
        let item = match syntax::item_named(self.word()) {
            Some(item) => item,
            None if self.word() == b"at" => Item::Uninitialized(0),
            None if self.word() == b"CP" => Item::Object(0),
            None if self.token.is_int() => {
                match usize::try_from(self.token.value).ok().and_then(|tag| ITEMS.get(tag)) {
                    Some(&(item, _)) => item,
                    None => return self.unknown_item().map(Entry::Tag),
                }
            }
            None => return self.constant_like(Tag::CLASS).map(Entry::Object),
        };
        self.bump();
        Ok(match item {
            Item::Object(_) if self.token.is_name() => Entry::Object(self.constant_like(Tag::CLASS)?),
            Item::Uninitialized(_) => Entry::Uninitialized(self.place()?),
            _ => Entry::Tag(item.tag()),
        })
    }

    /// The tag of a verification type that is given as a number and has no meaning.
    fn unknown_item(&mut self) -> Parsed<u8> {
        let what = "a verification type";
        if self.token.value > u8::MAX.into() {
            // AsmTools writes every unknown tag as 255.
            return self.replace_number(0..=u8::MAX.into(), what, u8::MAX.into()).map(|tag| tag as u8);
        }
        self.unsigned(u8::MAX, what)
    }

    /// Reads `word =`, if that stands here.
    fn eat_setting(&mut self, word: &str) -> bool {
        self.peek_byte() == b'=' && self.eat_word(word) && self.eat(Kind::Equals)
    }

    /// What follows `StackMapTable` or `StackMap`, from the colon on.
    pub fn frame_table(&mut self, kind: AttributeKind, start: Token, body: &mut Body<'s>) -> Parsed {
        self.bump();
        self.expect_word("number_of_entries")?;
        self.expect(Kind::Equals, "`=`")?;
        let count_token = self.token;
        let is_ignored = count_token.is_int() && u16::try_from(count_token.value).is_err();
        let declared =
            if is_ignored && self.messages.follows_original() { self.accept(None) } else { Some(self.u2("a count")?) };
        let mut frames = Vec::new();
        loop {
            let mut frame = Frame::new(self.token, FramePosition::Delta(0));
            if kind == AttributeKind::StackMap && self.eat_setting("offset") {
                frame.place = FramePosition::At(self.place()?);
                self.table_lists(&mut frame, &mut body.frames.entries)?;
            } else if kind == AttributeKind::StackMap || !self.table_frame(&mut frame, &mut body.frames.entries)? {
                break;
            }
            frames.push(frame);
        }
        let declared = declared.map_or(frames.len(), usize::from);
        if is_ignored {
            self.warn(
                count_token.span(),
                format!("this count does not fit; it is written as the true one, {declared}"),
            );
        } else if declared != frames.len() {
            self.advise(
                count_token.span(),
                format!("the table has {} entries; the count is written as given", frames.len()),
            );
        }
        self.note_frames(start);
        body.frames.tables.push(FrameTable { kind, span: start.span(), stated_count: declared, frames });
        Ok(())
    }

    /// Reads a row with the early larval frames around it, if one stands here.
    fn table_frame(&mut self, frame: &mut Frame, entries: &mut Vec<Entry>) -> Parsed<bool> {
        let mut open_braces = 0;
        while self.eat_setting("frame_type") || self.eat_setting("entry_type") {
            let token = self.token;
            let frame_type = self.unsigned(u8::MAX, "a frame type")?;
            if frame_type != EARLY_LARVAL {
                let Some(kind) = FrameKind::of(frame_type) else {
                    let reserved =
                        Diagnostic::error(token.span(), format!("frame type {frame_type} has no layout here"));
                    return Err(reserved.help("write the whole table with `Attribute StackMapTable { bytes }`").into());
                };
                frame.kind = Some(kind);
                self.table_row(frame_type, frame, entries)?;
                return (0..open_braces).try_for_each(|_| self.expect(Kind::Close, "`}`").map(drop)).map(|()| true);
            }
            frame.wrap();
            self.table_lists(frame, entries)?;
            open_braces += usize::from(self.eat(Kind::Open));
        }
        if frame.wrappers.is_empty() {
            Ok(false)
        } else {
            Err(self.expected("`frame_type =` and the frame that this one wraps"))
        }
    }

    /// What follows the type of a frame that wraps no other.
    fn table_row(&mut self, frame_type: u8, frame: &mut Frame, entries: &mut Vec<Entry>) -> Parsed {
        let implied = matches!(frame.kind, Some(FrameKind::Same | FrameKind::Stack1));
        frame.place = FramePosition::Delta(match self.eat_setting("offset_delta") {
            _ if implied && !self.token.is_int() => u16::from(frame_type) & FrameKind::MAX_SHORT_DELTA,
            true => self.cut_u2("an offset")?,
            false => return Err(self.expected("`offset_delta =`")),
        });
        self.table_lists(frame, entries)
    }

    /// Any of `locals_map = [ ... ]` and its kin.
    fn table_lists(&mut self, frame: &mut Frame, entries: &mut Vec<Entry>) -> Parsed {
        loop {
            let token = self.token;
            let Some(list) = FrameList::ALL.into_iter().find(|list| self.eat_setting(list.word())) else {
                return Ok(());
            };
            let mut listed = Listed::default();
            if !self.eat_word("[]") {
                self.expect_word("[")?;
                listed = self.listed(list, entries)?;
                self.eat(Kind::Semicolon);
                self.expect_word("]")?;
            }
            frame.set_list(list, listed, token)?;
        }
    }
}
