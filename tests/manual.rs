//! The manual: its links lead somewhere, the README reaches every page, and the original tools' help is complete.

use std::fs;
use std::path::{Path, PathBuf};

fn readme() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md")
}

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(readme().with_file_name("docs")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The page's text without its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

fn link_targets(page: &Path) -> Vec<String> {
    let outside_code: String = prose(page).split('`').step_by(2).collect();
    outside_code.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0.to_owned()).collect()
}

/// The anchors that GitHub gives the page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages().into_iter().chain([readme()]) {
        for target in link_targets(&page).into_iter().filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((&target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_sound = file.exists() && (anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor));
            if !is_sound {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_readme_links_to_every_page() {
    let linked: Vec<_> = link_targets(&readme()).iter().map(|target| readme().with_file_name(target)).collect();
    let unlisted: Vec<_> = pages().into_iter().filter(|page| !linked.contains(page)).collect();
    assert_eq!(unlisted, [] as [PathBuf; 0]);
}

#[cfg(feature = "cli")]
#[test]
fn the_help_command_lists_the_flags_of_each_original_tool() {
    let flags_shown_by = |arguments: [&str; 2]| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_classforge")).args(arguments).output().unwrap();
        String::from_utf8(output.stdout).unwrap().split_once("\nFlags:\n").unwrap().1.to_owned()
    };
    for tool in ["jasm", "jdis", "jcoder", "jdec", "vmtt", "jasmin"] {
        assert_eq!(flags_shown_by(["help", tool]), flags_shown_by([tool, "-h"]));
    }
}
