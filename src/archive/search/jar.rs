//! What a jar's manifest means to a class loader.

use std::path::Path;

use super::url::{self, Reference};
use crate::archive::container::Archive;
use crate::archive::error::within_limit;
use crate::archive::manifest::{self, Manifest};
use crate::archive::name;

#[derive(Debug, Default)]
pub(in crate::archive) struct JarFacts {
    /// Whether a JVM loads the classes below `META-INF/versions`.
    pub is_multi_release: bool,
    /// Why the JDK loads no class of any package from this jar.
    pub manifest_fault: Option<String>,
    pub main_class: Option<String>,
    /// Spring Boot's `Start-Class`.
    pub start_class: Option<String>,
    /// The classes that an agent starts with.
    pub agents: Vec<String>,
    /// Each `MODULE/PACKAGE` of `Add-Exports` and `Add-Opens`.
    pub exports: Vec<String>,
    /// What `Class-Path` names.
    pub(super) references: Vec<Reference>,
}

impl JarFacts {
    /// `base` is the absolute path that `Class-Path` counts from. A jar that is no file has none.
    pub(super) fn of(archive: &Archive, base: Option<&Path>) -> Self {
        let Some(zip) = archive.as_zip() else { return Self::default() };
        let named = zip.records().filter(|record| record.name().eq_ignore_ascii_case(manifest::NAME));
        let Some(record) = named.last() else { return Self::default() };
        let mut text = Vec::new();
        if let Err(cause) = zip.read_as_jvm(record, &within_limit, &mut text) {
            return Self { manifest_fault: Some(format!("the manifest cannot be read: {cause}")), ..Self::default() };
        }
        let manifest = Manifest::parse(&text);
        let value_of = |header| Some(String::from_utf8_lossy(manifest.header(header)?.trim_ascii()).into_owned());
        let mut facts = Self {
            is_multi_release: manifest::is_multi_release(&manifest, &text),
            manifest_fault: manifest.fault.map(|fault| fault.to_string()),
            main_class: value_of(manifest::MAIN_CLASS),
            start_class: value_of("Start-Class"),
            agents: ["Launcher-Agent-Class", "Premain-Class", "Agent-Class"].into_iter().filter_map(value_of).collect(),
            exports: manifest.exports(),
            references: Vec::new(),
        };
        match base.zip(manifest.header("Class-Path")).map(|(base, header)| url::references(base, header)) {
            Some(Ok(references)) => facts.references = references,
            Some(Err(word)) => {
                let fault = format!("the manifest's Class-Path has `{}`, which is no URL", name::show(word));
                facts.manifest_fault.get_or_insert(fault);
            }
            None => {}
        }
        facts
    }
}
