//! The table in docs/limits.md says what src/limits.rs does.

use std::collections::BTreeMap;

/// Reads `128`, `65_535` and `256 << 20`, or their forms in the table, `65,535` and `256 MiB`.
fn value(text: &str) -> u64 {
    let text = text.replace(['_', ','], "").replace("KiB", "<< 10").replace("MiB", "<< 20");
    let (number, shift) = text.split_once("<<").unwrap_or((&text, "0"));
    let parse = |digits: &str| digits.trim().parse::<u64>().unwrap_or_else(|_| panic!("`{text}` is no number"));
    parse(number) << parse(shift)
}

#[test]
fn the_table_has_every_limit_with_its_value() {
    let declared = include_str!("../src/limits.rs").lines().filter_map(|line| {
        let (name, rest) = line.split_once("const ").filter(|_| line.starts_with("pub"))?.1.split_once(':')?;
        Some((name, value(rest.split_once('=')?.1.trim_end_matches(';'))))
    });
    let documented = include_str!("../docs/limits.md").lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("| `")?.split_once("` |")?;
        Some((name, value(rest.split_once('|')?.0)))
    });
    let declared = BTreeMap::from_iter(declared);
    assert!(declared.contains_key("NESTING"));
    assert_eq!(BTreeMap::from_iter(documented), declared);
}
