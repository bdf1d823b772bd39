//! What `explain --html` puts on a page. The tests in `tests/page/` try its script in a browser.

use classforge::archive::Jdk;
use classforge::inspect::html_page;
use classforge::verify::{Options, Verifier};
use serde_json::{Value, json};

use super::{page_samples, samples, with_methods};
use crate::support::{stderr, stdout};

const DATA_START: &str = r#"<script type="application/json" id="data">"#;

struct Page {
    html: String,
    data: Value,
}

struct Row {
    at: usize,
    size: usize,
    line: Option<usize>,
    target: Option<usize>,
    text: String,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn position(value: &Value) -> Option<usize> {
    value.as_u64().map(|number| number as usize)
}

impl Page {
    fn of(class: &[u8]) -> Self {
        Self::read(html_page(class, &Verifier::new(&None::<Jdk>, Options::default())).text)
    }

    fn read(html: String) -> Self {
        let json = html.split_once(DATA_START).unwrap().1.split_once("</script>").unwrap().0;
        Self { data: serde_json::from_str(json).unwrap(), html }
    }

    /// The text of some pieces, with single spaces.
    fn text(&self, pieces: &[Value]) -> String {
        let text = |piece| self.data["pieces"][position(piece).unwrap()][1].as_str().unwrap();
        pieces.iter().map(text).collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn rows(&self) -> Vec<Row> {
        let row = |row| {
            let [at, size, _depth, _role, line, target, pieces @ ..] = list(row) else { panic!("{row}") };
            let [at, size] = [at, size].map(|number| position(number).unwrap());
            Row { at, size, line: position(line), target: position(target), text: self.text(pieces) }
        };
        list(&self.data["rows"]).iter().map(row).collect()
    }

    fn row(&self, start: &str) -> Row {
        self.rows().into_iter().find(|row| row.text.starts_with(start)).unwrap_or_else(|| panic!("no row {start}"))
    }

    fn line_of(&self, row: &Row) -> String {
        self.text(&list(&self.data["lines"][row.line.unwrap()])[1..])
    }

    /// Checks that each byte is in one row, and that each instruction is on the line that has its offset.
    fn assert_is_whole(&self, class: &[u8]) {
        let mut end = 0;
        for row in self.rows() {
            assert!(row.size == 0 || row.at == end, "{}", row.text);
            end += row.size;
            if let Some((offset, _)) = row.text.split_once(": ").filter(|(start, _)| start.parse::<u16>().is_ok()) {
                let line = self.line_of(&row);
                let is_raw = ["rest ", "Attribute "].iter().any(|word| line.contains(word));
                assert!(is_raw || line.starts_with(&format!("{offset}: ")), "{} is on {line}", row.text);
            }
        }
        assert_eq!(end, class.len());
        assert_eq!(self.data["notices"], json!([]));
    }
}

#[test]
fn bytes_lead_to_the_lines_that_make_them() {
    let class = page_samples().read("Tour.class");
    let page = Page::of(&class);
    page.assert_is_whole(&class);
    let expected = [
        ("major_version", "public super class Tour"),
        ("method 1", "static Method wrong"),
        ("max_stack = 4", "static Method score"),
        ("case 10", "16: lookupswitch"),
        ("catch_type", "catch T0 java/lang/NumberFormatException"),
        ("variable 1", "var 1 sum:J"),
        ("sourcefile_index", "SourceFile"),
    ];
    for (row, line) in expected {
        let found = page.line_of(&page.row(row));
        assert!(found.contains(line), "{row} is on {found}");
    }
    assert!(!page.line_of(&page.row("exception_table_length")).contains("lreturn"));
}

#[test]
fn indices_and_jumps_lead_to_their_rows() {
    let page = Page::of(&samples().read("Everything.class"));
    assert!(page.rows()[page.row("bootstrap_method_attr_index").target.unwrap()].text.starts_with("bootstrap_method"));

    let page = Page::of(&page_samples().read("Tour.class"));
    let target = |start| page.rows().swap_remove(page.row(start).target.unwrap()).text;
    assert_eq!(target("7: if_icmpge"), "81: lload_1");
    assert_eq!(target("case 10"), "67: ldc2_w 100");
    assert_eq!(target("handler_pc"), "74: pop");
    assert!(target("67: ldc2_w").ends_with("Long 100"));
}

#[test]
fn frames_and_findings_have_their_places() {
    let page = Page::of(&page_samples().read("Tour.class"));
    let frame = list(&page.data["methods"][0]["frames"]).iter().find(|frame| frame[0] == 12).unwrap();
    let types = |part: usize| &page.data["typeLists"][position(&frame[part]).unwrap()];
    assert_eq!(types(1), &json!(["java/lang/String[]", "int"]));
    assert_eq!(types(2), &json!(["java/lang/String[]", "long", "int"]));

    let finding = &page.data["findings"][0];
    assert_eq!(finding["message"], "ireturn needs int, found float");
    assert_eq!(page.line_of(&page.rows()[position(&finding["row"]).unwrap()]), "4: ireturn;");
}

#[test]
fn the_findings_are_for_the_release_that_is_named() {
    let sandbox = with_methods(&[]);
    let mut class = sandbox.read("A.class");
    class[4..8].copy_from_slice(&[0, 0, 0, 61]);
    sandbox.write("A.class", class);
    let page = Page::read(stdout(&sandbox.run("explain A.class --html --release 11").success()));
    assert_eq!([&page.data["release"], &page.data["verdict"]], [&json!(11), &json!("rejected")]);
}

#[test]
fn a_damaged_class_gets_its_page_and_a_failing_status() {
    let sandbox = samples();
    assert!(stderr(&sandbox.run("explain Damaged.class -o a.html").code(1)).contains("the page marks"));
    Page::read(String::from_utf8(sandbox.read("a.html")).unwrap()).assert_is_whole(&sandbox.read("Damaged.class"));
}

#[test]
fn any_cut_and_any_wrong_byte_leaves_a_whole_page() {
    let class = page_samples().read("Tour.class");
    for at in (0..class.len()).step_by(7) {
        let page = Page::of(&class[..at]);
        page.assert_is_whole(&class[..at]);
        assert_eq!(page.data["verdict"], "rejected");
        let rows = page.rows();
        let finding = &page.data["findings"][0];
        assert!(finding["message"].as_str().unwrap().starts_with("the file ends within"));
        let marked = &rows[position(&finding["row"]).unwrap()];
        assert_eq!(marked.at + marked.size, at);
        let headings = rows.iter().filter(|row| row.text.starts_with("method "));
        assert_eq!(list(&page.data["methods"]).len(), headings.count(), "cut at {at}");

        let mut changed = class.clone();
        changed[at] ^= 0xA5;
        Page::of(&changed).assert_is_whole(&changed);
    }
}

#[test]
fn a_method_that_is_cut_short_has_as_much_of_its_name_as_the_file() {
    let class = page_samples().read("Tour.class");
    let start = Page::of(&class).row("method 1").at;
    for (length, name) in [(1, "method 1"), (3, "method 1"), (4, "wrong"), (6, "wrong()I"), (20, "wrong()I")] {
        assert_eq!(Page::of(&class[..start + length]).data["methods"][1]["name"], name);
    }
}

#[test]
fn text_from_the_class_adds_no_markup() {
    let sandbox = page_samples();
    let [plain, markup] = ["Tour.class", "Markup.class"].map(|name| Page::of(&sandbox.read(name)));
    assert_eq!(markup.html.matches('<').count(), plain.html.matches('<').count());
    assert!(markup.html.contains(r"<title>&lt;/title&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp&#39;\&quot;<"));
    assert!(markup.html.contains("default-src 'none'") && !markup.html.contains("unsafe-"));

    // Written again, the JSON has escapes only for quotes, backslashes and control characters.
    let decoded = markup.data.to_string().replace(r"\\", "/");
    let is_harmless = |character| matches!(character, ' '..='~' | '…' | '→' | '\u{5D0}' | '\u{5D1}');
    assert!(decoded.chars().all(is_harmless) && !decoded.contains(r"\u") && !decoded.contains(r"\r"));
    assert!(decoded.contains("/u0000/u0001/u001B/r/n/u0085/uD800 /uDC00/u202E/u2066/u2028/uFFFF"));
}

#[test]
fn emoji_are_escaped_everywhere_and_other_scripts_outside_the_listing() {
    let page = Page::of(&with_methods(&[r#"ldc "é😀"; pop; return;"#]).read("A.class"));
    let row = page.row("0: ldc");
    assert!(page.line_of(&row).contains(r#""é\uD83D\uDE00""#));
    assert!(row.text.contains(r"\u00E9\uD83D\uDE00"));
    assert!(page.data["methods"][0]["graph"].as_str().unwrap().contains(r"\u00E9\uD83D\uDE00"));
}

#[test]
fn graphs_past_the_limits_are_left_out_and_long_blocks_are_shortened() {
    let long_block = "nop; ".repeat(200) + "return;";
    let tangled = "iload_0; ifeq End; ".repeat(200) + "End: return;";
    let bodies = [&[&*long_block][..], &[&*tangled; 10], &["return;"]].concat();
    let page = Page::of(&with_methods(&bodies).read("A.class"));
    let methods = list(&page.data["methods"]);
    assert!(methods[0]["graph"].as_str().unwrap().contains("141 more instructions"));
    let why = methods[1]["whyNoGraph"].as_str().unwrap();
    assert!(why.contains("past the limit for drawing") && why.matches("graph").count() == 1, "{why}");
    assert!(methods[11]["whyNoGraph"].as_str().unwrap().contains("the limit for one page"));
}

#[test]
fn a_graph_shows_where_a_bad_opcode_stops_it_even_if_no_path_leads_there() {
    let page = Page::of(&with_methods(&["return; bytecode 240; return;"]).read("A.class"));
    assert!(page.data["methods"][0]["graph"].as_str().unwrap().contains("unknown opcode 240; the graph stops here"));
}

#[test]
fn the_listing_and_the_bytes_stop_at_the_limit_of_rows_and_say_so() {
    const LIMIT: usize = 800_000;
    const ROWS_OF_A_METHOD: usize = 65_000;
    // A method that begins with a fault has no types, and a long block is one box, so the rows are all that takes time.
    let body = format!("pop; {}return;", "nop; ".repeat(ROWS_OF_A_METHOD));
    let methods_that_fit = LIMIT / ROWS_OF_A_METHOD;
    let page = Page::of(&with_methods(&vec![&*body; methods_that_fit + 2]).read("A.class"));
    assert_eq!(page.data["notices"], json!([format!("The listing stops at the limit of {LIMIT} lines.")]));
    assert_eq!(list(&page.data["lines"]).len(), LIMIT);

    let rows = list(&page.data["rows"]);
    assert!((LIMIT..LIMIT + 20).contains(&rows.len()), "{}", rows.len());
    let last = page.text(&list(&rows[rows.len() - 1])[6..]);
    assert!(last.ends_with(&format!("bytes are not shown, past the limit of {LIMIT} rows")), "{last}");
    // The method that the limit cuts is the last that can be chosen.
    assert_eq!(list(&page.data["methods"]).len(), methods_that_fit + 1);
}
