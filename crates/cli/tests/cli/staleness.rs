//! Pages that have fallen behind the code that they cover.

use crate::support::{Files, Wiki, has, lacks};

const PAGE: &str = "---\nsources: ['src/*.rs']\n---\n";

fn committed() -> Wiki {
    let wiki = Wiki::new(&[("/src/a.rs", ""), ("a.md", PAGE), ("other.md", "")]);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    wiki
}

fn is_stale(wiki: &Wiki) -> bool {
    wiki.run(&["check", "--strict"]).succeeded().codes("note").contains(&"stale-page")
}

#[test]
fn a_page_is_stale_exactly_when_its_code_was_committed_after_it() {
    let wiki = committed();
    let mut random = fastrand::Rng::with_seed(7);
    let mut is_behind = false;
    for step in 0..14 {
        let (changes_page, changes_code) = (random.bool(), random.bool());
        wiki.write("/unrelated", step.to_string());
        if changes_page {
            wiki.write("a.md", format!("{PAGE}{step}"));
        }
        if changes_code {
            wiki.write(&format!("/src/{}.rs", random.u8(..3)), step.to_string());
        }
        // The dates are out of order, as after a rebase.
        wiki.commit("ann", &format!("2026-02-{}", random.u8(10..28)));
        is_behind = !changes_page && (is_behind || changes_code);
        assert_eq!(is_stale(&wiki), is_behind, "step {step}");
    }
}

#[test]
fn a_stale_page_says_so_everywhere_and_publishes_no_commit_message() {
    let wiki = committed();
    wiki.write("/src/a.rs", "new");
    wiki.git(&["commit", "-qam", "qzx", "--date=2026-03-04T23:30:00-08:00"]);
    let site = wiki.build();
    has(site.main("a.html"), &["may be out of date", "4 March 2026", "<code>src/a.rs</code>"]);
    has(site.main("special/stale.html"), &["href=\"/a\"", "src/a.rs"]);
    lacks(site.main("special/stale.html"), &["other"]);
    assert_eq!(site.holding("qzx"), [""; 0]);
    has(&wiki.run(&["read", "a"]).stderr, &["out of date", "src/a.rs"]);

    wiki.clone_shallowly("../clone");
    lacks(&wiki.run(&["build", "--root", "../clone"]).succeeded().stderr, &["stale-page"]);
    lacks(Files::of(&wiki.root.join("../clone/dist")).main("a.html"), &["out of date"]);

    wiki.write("/talkwiki.toml", "[checks]\nstale-page = 'error'");
    wiki.run(&["check"]).failed(&["error[stale-page]", "pages/a.md:2"]);
    wiki.write("a.md", format!("{PAGE}Not committed yet"));
    assert!(!is_stale(&wiki));
}

#[test]
fn a_review_counts_instead_of_the_last_edit() {
    let wiki = committed();
    let review =
        |date: &str| wiki.write("a.md", format!("---\nsources: [src]\nreviewed: {date}\n---\n"));
    let change_code = |text: &str| {
        wiki.write("/src/a.rs", text);
        wiki.commit("ann", "2026-03-04");
    };
    change_code("1");
    review("2026-03-03");
    wiki.commit("ann", "2026-03-04");
    assert!(is_stale(&wiki));
    review("2026-03-04");
    wiki.commit("ann", "2026-03-04");
    assert!(!is_stale(&wiki));
    change_code("2");
    assert!(is_stale(&wiki));
    review("2026-03-05");
    assert!(!is_stale(&wiki));
}

#[test]
fn a_merged_branch_counts_as_one_change() {
    let wiki = committed();
    let merge_branch = |name: &str, files: &[(&str, &str)]| {
        wiki.git(&["switch", "-qc", name]);
        for (path, text) in files {
            wiki.write(path, text);
            wiki.commit("ann", "2025-01-01");
        }
        wiki.git(&["switch", "-q", "main"]);
        wiki.git(&["merge", "-q", "--no-ff", "--no-edit", name]);
    };
    merge_branch("both", &[("a.md", &format!("{PAGE}New")), ("/src/a.rs", "1")]);
    assert!(!is_stale(&wiki));
    merge_branch("code", &[("/src/a.rs", "2")]);
    assert!(is_stale(&wiki));
}

#[test]
fn a_wide_glob_publishes_no_private_name() {
    let wiki = committed();
    wiki.write("a.md", "---\nsources: ['**']\n---\n");
    wiki.commit("ann", "2026-01-02");
    wiki.write("qzx.md", "---\ndraft: true\n---\n");
    wiki.write("/src/a.rs", "1");
    wiki.commit("ann", "2026-01-03");
    assert!(is_stale(&wiki));
    assert_eq!(wiki.build().holding("qzx"), [""; 0]);
}

#[test]
fn a_source_that_is_gone_is_noted_wherever_the_wiki_is_in_its_repository() {
    let page = "---\nsources: [src, 'lib/*.c', '**/a.rs']\n---\n[a](../../../src/a.rs) [b](../../../src/b.rs)";
    let wiki = Wiki::new(&[
        ("/src/a.rs", ""),
        ("/docs/wiki/talkwiki.toml", "repository = 'https://github.com/o/r'"),
        ("/docs/wiki/pages/a.md", page),
    ]);
    wiki.start_repository();
    let run = wiki.run(&["check", "--strict", "--root", "docs/wiki"]).succeeded();
    assert_eq!(run.codes("note"), ["missing-source"; 2]);
    has(&run.stderr, &["fits `lib/*.c`", "fits `src/b.rs`"]);
}
