//! What an option, another language or a larger input costs: classforge against itself.

use crate::commands::{CCODE, JASM, JCOD, asm, dis, dis_to, text, verify};
use crate::job::Job;
use crate::measure::{Figures, fewer, take_turns};
use crate::table::Column::{Figure, Words};
use crate::table::{Row, Table, memory, ratio, time};

pub const TABLE: Table = Table {
    title: "What options and larger inputs cost",
    columns: &[
        Words("Job"),
        Figure("Time"),
        Figure("Memory"),
        Words("Compared with"),
        Figure("Its time"),
        Figure("Times as long"),
    ],
    groups: &[
        ("frames-asm", |it, runs| {
            let plain = asm(it, &it.jar(), JASM);
            per_run(("`asm --frames compute`", plain.clone().args(["--frames", "compute"])), ("`asm`", plain), runs)
        }),
        ("archive-asm", |it, runs| {
            let sources = text(it, &it.jar(), JASM);
            let to_jar = it.classforge(&["asm"]).arg(sources).writes_file("-o", &it.path("ours-jar").join("app.jar"));
            per_run(("`asm -o app.jar`", to_jar), ("`asm -d`", asm(it, &it.jar(), JASM)), runs)
        }),
        ("link-verify", |it, runs| {
            let plain = verify(it, &it.jar());
            // `LambdaForm$Holder` refers to classes that the JVM generates as it runs.
            per_run(("`verify --link`", plain.clone().arg("--link").may_reject()), ("`verify`", plain), runs)
        }),
        ("ccode-dis", |it, runs| {
            let to_jcod = dis_to(it, &it.jar(), JCOD, &it.path("theirs"));
            per_byte_of_text(("`dis` to ccode", dis(it, &it.jar(), CCODE)), ("`dis` to jcod", to_jcod), runs)
        }),
        ("ccode-asm", |it, runs| {
            let of_jcod = asm(it, &it.jar(), JCOD);
            per_byte_of_text(("`asm` of ccode", asm(it, &it.jar(), CCODE)), ("`asm` of jcod", of_jcod), runs)
        }),
        ("scale-dis", |it, runs| {
            let once = dis_to(it, &it.jar(), JASM, &it.path("theirs"));
            per_run(("`dis` of ten times the classes", dis(it, &it.tenfold_jar(), JASM)), ("`dis`", once), fewer(runs))
        }),
        ("scale-asm", |it, runs| {
            let once = asm(it, &it.jar(), JASM);
            per_run(("`asm` of ten times the classes", asm(it, &it.tenfold_jar(), JASM)), ("`asm`", once), fewer(runs))
        }),
    ],
};

type Named = (&'static str, Job);

fn per_run((name, job): Named, (base_name, base_job): Named, runs: usize) -> Vec<Row> {
    let [figures, base] = compare(&job, &base_job, runs);
    vec![vec![name.into(), time(figures), memory(figures), base_name.into(), time(base), ratio(figures, base)]]
}

fn per_byte_of_text((name, job): Named, (base_name, base_job): Named, runs: usize) -> Vec<Row> {
    let [figures, base] = compare(&job, &base_job, runs);
    let per_byte =
        |figures: Figures, job: &Job| Figures { seconds: figures.seconds / job.text_size() as f64, ..figures };
    let ratio = ratio(per_byte(figures, &job), per_byte(base, &base_job));
    let base_name = format!("{base_name}, for each byte of text");
    vec![vec![name.into(), time(figures), memory(figures), base_name, time(base), ratio]]
}

fn compare(job: &Job, base: &Job, runs: usize) -> [Figures; 2] {
    let figures = take_turns([job.side(), base.side()], runs);
    [figures[0], figures[1]]
}
