//! What the page knows of each method: its graph, the frame before each instruction, and the names of its locals.

use std::collections::HashMap;

use super::numbers;
use super::rows::Table;
use crate::classfile::read::class::{Damage, Section};
use crate::classfile::reader::Reader;
use crate::classfile::{AttributeValue, ClassFile, Code, Member, Pool};
use crate::inspect::graph::{FlowGraph, GraphError};
use crate::inspect::items::Role;
use crate::inspect::json::{self, Object};
use crate::inspect::svg::{Artist, LongBlocks};
use crate::limits;
use crate::text::print::Print;
use crate::verify::Verifier;
use crate::verify::finding::shown;

/// An instruction's offset, and the numbers of its stack and its locals among the lists of types.
type Frame = [i64; 3];

pub(super) fn write(
    page: &mut Object,
    file: &[u8],
    class: &ClassFile,
    damage: Option<Damage>,
    verifier: &Verifier,
    table: &Table,
) {
    let mut frames = vec![Vec::new(); class.methods.len()];
    let mut type_lists = HashMap::new();
    verifier.infer_types(file, |method, offset, frame| {
        let [stack, locals] = [frame.stack, frame.locals].map(|types| {
            let next = type_lists.len() as i64;
            *type_lists.entry(types).or_insert(next)
        });
        frames[usize::from(method)].push([offset.into(), stack, locals]);
    });
    let mut type_lists = Vec::from_iter(type_lists);
    type_lists.sort_unstable_by_key(|&(_, number)| number);
    json::array(page.key("typeLists"), &type_lists, |out, (types, _)| json::strings(out, types));

    let mut artist = Artist::new(class, LongBlocks::Shortened);
    let has_rows = |offset: usize| {
        let row = table.rows[table.row_at(offset)];
        row.at == offset && row.role == Role::Structure
    };
    let methods = class.methods.iter().zip(frames).filter(|(method, _)| has_rows(method.offset));
    let mut methods: Vec<_> = methods.map(|(method, frames)| Method::new(class, method, frames, &mut artist)).collect();
    let cut = damage.filter(|damage| damage.section == Section::Methods && has_rows(damage.offset));
    methods.extend(cut.map(|damage| Method::cut_short(file, class, damage.offset)));
    json::array(page.key("methods"), &methods, |out, method| method.write(out, &class.pool, table));
}

struct Method<'a> {
    name: String,
    offset: usize,
    code: Option<Code<'a>>,
    frames: Vec<Frame>,
    /// The offset of each block.
    blocks: Vec<i64>,
    /// The SVG, or why there is none.
    graph: Result<String, String>,
}

impl<'a> Method<'a> {
    fn new(class: &ClassFile, method: &Member<'a>, frames: Vec<Frame>, artist: &mut Artist) -> Self {
        let code = method.code(&class.pool).map_err(GraphError::from).and_then(|code| code.ok_or(GraphError::NoCode));
        let mut blocks = Vec::new();
        let graph = match &code {
            Err(GraphError::NoCode) => Err("This method has no code.".to_owned()),
            Err(why) => Err(format!("This method's code cannot be read: {why}.")),
            Ok(_) if artist.work > limits::PAGE_LAYOUT => {
                Err("This method's graph is left out, since the graphs before it have reached the limit for one page. \
                 `classforge cfg --svg` draws it."
                    .to_owned())
            }
            Ok(code) => FlowGraph::new(code)
                .inspect(|graph| blocks.extend(graph.blocks().map(|block| i64::from(block[0].offset))))
                .and_then(|graph| artist.draw(&graph))
                .map(|picture| picture.to_svg())
                .map_err(|why| format!("This method has no picture, since {why}.")),
        };
        Self { name: artist.method_name(method), offset: method.offset, code: code.ok(), frames, blocks, graph }
    }

    /// The method at `offset`, within which the file ends. It goes by as much of its name as the file has.
    fn cut_short(file: &[u8], class: &ClassFile, offset: usize) -> Self {
        let mut reader = Reader::new(&file[offset..]);
        let [_flags, name, descriptor] = std::array::from_fn(|_| class.pool.utf8(reader.u2().ok()?).map(shown));
        let name = match name {
            Some(name) => name + &descriptor.unwrap_or_default(),
            None => format!("method {}", class.methods.len()),
        };
        let graph = Err("The file ends within this method, so it has no graph.".to_owned());
        Self { name, offset, code: None, frames: Vec::new(), blocks: Vec::new(), graph }
    }

    fn write(&self, out: &mut Vec<u8>, pool: &Pool, table: &Table) {
        let mut object = Object::open(out);
        json::string(object.key("name"), &self.name);
        object.key("row").number(table.row_at(self.offset));
        json::optional(object.key("code"), self.code.as_ref().map(|code| code.offset), Print::number);
        numbers(object.key("blocks"), self.blocks.iter().copied());
        json::array(object.key("frames"), &self.frames, |out, frame| numbers(out, *frame));
        json::optional(object.key("graph"), self.graph.as_deref().ok(), json::string);
        json::optional(object.key("whyNoGraph"), self.graph.as_ref().err().map(String::as_str), json::string);

        let attributes = self.code.iter().flat_map(|code| code.attributes.decoded(pool).flatten());
        let tables = attributes.filter_map(|attribute| match attribute {
            AttributeValue::LocalVariableTable(variables) => Some(variables),
            _ => None,
        });
        let variables: Vec<_> = tables.flat_map(|variables| variables.iter()).collect();
        json::array(object.key("variables"), &variables, |out, variable| {
            let mut object = Object::open(out);
            object.key("start").number(variable.start);
            object.key("length").number(variable.length);
            object.key("slot").number(variable.slot);
            json::string(object.key("name"), &shown(pool.utf8(variable.name.0).unwrap_or_default()));
            object.close();
        });
        object.close();
    }
}
