//! The classes that Spring Boot creates by reflection, as far as its lists and annotations tell.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::archive::{Application, Role};
use crate::classfile::{
    Annotation, AttributeKind, ClassFile, ConstantIndex, ElementValue, List, Loadable, Operands, mutf8,
};

const IMPORT: &[u8] = b"Lorg/springframework/context/annotation/Import;";
const CONDITIONAL_ON_CLASS: &[u8] = b"Lorg/springframework/boot/autoconfigure/condition/ConditionalOnClass;";

/// The internal names of the configuration classes, and then of the classes that those name as literals, which is how
/// they register a bean without creating it. `own` are the application's classes, which may import more.
pub(super) fn created_classes(application: &Application, own: &[String]) -> Vec<String> {
    let mut search = Search {
        application,
        nested: FxHashMap::default(),
        configurations: Vec::new(),
        literals: Vec::new(),
        pending: own.to_vec(),
        annotation_types: FxHashSet::default(),
    };
    // A list may write a nested class with a dot.
    let spelling = |name: &str| name.replace(['.', '$'], "/");
    let listed: FxHashSet<_> = application.spring_names().iter().map(|name| spelling(name)).collect();
    for class in application.inputs() {
        let name = String::from_utf8_lossy(class.name());
        if listed.contains(&spelling(&name)) {
            search.pending.push(name.to_string());
        }
        if let Some((outer, _)) = name.rsplit_once('$') {
            search.nested.entry(outer.to_owned()).or_default().push(name.to_string());
        }
    }
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(name) = search.pending.get(next).cloned() {
        let is_own = next < own.len();
        next += 1;
        if seen.insert(name.clone()) {
            search.read(&name, |search, file| search.configuration(&name, file, is_own));
        }
    }
    let beans = search.literals.into_iter().filter(|name| seen.insert(name.clone()));
    search.configurations.into_iter().chain(beans).collect()
}

struct Search<'a> {
    application: &'a Application<'a>,
    /// By the name of the class around them.
    nested: FxHashMap<String, Vec<String>>,
    configurations: Vec<String>,
    literals: Vec<String>,
    /// Each class that is a configuration unless a condition rules it out.
    pending: Vec<String>,
    /// Those whose own annotations have been looked at.
    annotation_types: FxHashSet<String>,
}

impl Search<'_> {
    /// Shows `visit` a class, unless it is the JDK's or cannot be read.
    fn read(&mut self, name: &str, visit: impl FnOnce(&mut Self, &ClassFile)) {
        if let Ok(Some(found)) = self.application.view().find(name)
            && found.definition.role() != Role::Jdk
            && let Ok(file) = ClassFile::parse(&found.bytes)
        {
            visit(self, &file);
        }
    }

    fn configuration(&mut self, name: &str, file: &ClassFile, is_own: bool) {
        let is_absent = |class: &String| self.application.view().definitions(class).next().is_none();
        if classes_in(file, CONDITIONAL_ON_CLASS).iter().any(is_absent) {
            return;
        }
        self.configurations.push(name.to_owned());
        self.pending.extend(self.nested.remove(name).unwrap_or_default());
        let supertypes =
            [&file.super_class].into_iter().chain(&file.interfaces).filter_map(|&it| file.pool.class_name(it));
        self.pending.extend(supertypes.map(|name| mutf8::decode_lossy(name).into_owned()));
        // An annotation such as `@EnableWebMvc` imports what the annotations on it do.
        let mut annotation_types = self.imports(file);
        while let Some(annotation_type) = annotation_types.pop() {
            self.read(&annotation_type, |search, file| annotation_types.extend(search.imports(file)));
        }
        // Most of an application's own classes configure nothing.
        if !is_own {
            self.literals.extend(class_literals(file));
        }
    }

    /// Notes what a class imports, and returns the types of its annotations that are new.
    fn imports(&mut self, file: &ClassFile) -> Vec<String> {
        self.pending.extend(classes_in(file, IMPORT));
        let types = annotations(file).filter_map(|it| class_in_descriptor(it.descriptor.get(&file.pool)?.0));
        types.filter(|name| self.annotation_types.insert(name.clone())).collect()
    }
}

fn annotations<'a>(file: &ClassFile<'a>) -> impl Iterator<Item = Annotation<'a>> {
    let attribute = file.attributes.first(&file.pool, AttributeKind::RuntimeVisibleAnnotations);
    attribute.and_then(|it| it.read_as::<List<Annotation>>().ok()).into_iter().flatten()
}

/// The classes that a class's annotation of this type lists, as literals or by name.
fn classes_in(file: &ClassFile, descriptor: &[u8]) -> Vec<String> {
    let pool = &file.pool;
    let wanted = annotations(file).filter(|it| it.descriptor.get(pool).is_some_and(|text| text.0 == descriptor));
    let values = wanted.flat_map(|annotation| annotation.elements).flat_map(|element| match element.value {
        ElementValue::Array(values) => values.into_iter().collect(),
        value => vec![value],
    });
    let class = |value| match value {
        ElementValue::Class(descriptor) => class_in_descriptor(descriptor.get(pool)?.0),
        ElementValue::String(name) => Some(mutf8::decode_lossy(name.get(pool)?.0).replace('.', "/")),
        _ => None,
    };
    values.filter_map(class).collect()
}

fn class_in_descriptor(descriptor: &[u8]) -> Option<String> {
    Some(mutf8::decode_lossy(descriptor.strip_prefix(b"L")?.strip_suffix(b";")?).into_owned())
}

fn class_literals(file: &ClassFile) -> Vec<String> {
    let codes = file.methods.iter().filter_map(|method| method.code(&file.pool).ok().flatten());
    let instructions = codes.flat_map(|code| code.instructions().map_while(Result::ok));
    let constants = instructions.filter_map(|instruction| match instruction.operands {
        Operands::Constant(index) => ConstantIndex(index).get(&file.pool),
        _ => None,
    });
    let literal = |constant| match constant {
        Loadable::Class(name) => Some(mutf8::decode_lossy(name.0).into_owned()),
        _ => None,
    };
    constants.filter_map(literal).collect()
}
