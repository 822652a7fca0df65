//! What a build does to the disk.

use std::fs;

use crate::support::{Files, Wiki, has, run};

#[test]
fn a_folder_that_is_not_ours_is_refused_untouched() {
    let wiki = Wiki::new(&[("a.md", "A"), ("/other/keep.txt", "mine"), ("/file", "")]);
    let mut outputs = vec![
        ".",
        "..",
        "pages",
        "pages/out",
        "static/x",
        "theme",
        "other",
        "file",
        "nowhere/../pages",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("pages", wiki.path("/link")).unwrap();
        outputs.push("link");
    }
    let entries = || walkdir::WalkDir::new(wiki.outside.path()).into_iter().count();
    let before = (Files::of(wiki.outside.path()), entries());
    for output in outputs {
        wiki.run(&["build", "--out", output]).failed(&["error[output-folder]", "--out"]);
        assert_eq!((Files::of(wiki.outside.path()), entries()), before, "{output}");
    }
    wiki.build();
    wiki.write("/dist/keep.txt", "mine");
    wiki.run(&["build"]).failed(&["keep.txt"]);
}

#[test]
fn stale_outputs_go_and_unchanged_ones_are_not_touched() {
    let wiki = Wiki::new(&[("a.md", "A"), ("old/b.md", "B"), ("c.png", "C")]);
    wiki.build();
    let modified = || {
        ["/dist/a.md", "/dist/c.png"]
            .map(|path| fs::metadata(wiki.path(path)).unwrap().modified().unwrap())
    };
    let before = modified();
    has(&wiki.run(&["build"]).stdout, &["Wrote 0 files"]);
    fs::remove_dir_all(wiki.path("old")).unwrap();
    wiki.build();
    assert_eq!(modified(), before);
    assert!(!wiki.path("/dist/old").exists() && !wiki.path("/dist/old.html").exists());
}

#[test]
fn an_error_leaves_the_output_as_it_was() {
    let wiki = Wiki::new(&[("a.md", "A"), ("b.md", "B")]);
    let before = wiki.build();
    wiki.write("a.md", "Changed");
    for (path, text) in [
        ("b.talk.md", "## One\n```\n## Two\n"),
        ("/theme/list.html", "{{ no_such_variable }}"),
        ("/theme/base.html", "{% if %}"),
        ("/talkwiki.toml", "title ="),
    ] {
        wiki.write(path, text);
        wiki.run(&["build"]).failed(&[path.trim_start_matches('/')]);
        assert_eq!(wiki.dist(), before, "{path}");
        fs::remove_file(wiki.path(path)).unwrap();
    }
    wiki.write("a.md", "[[nowhere]]");
    wiki.run(&["build", "--strict"]).failed(&["error[missing-page]"]);
    assert_eq!(wiki.dist(), before);
}

#[test]
fn the_next_build_repairs_any_damage() {
    let wiki = Wiki::new(&[("a.md", "A"), ("b.md", "B")]);
    let whole = wiki.build();
    wiki.write("/dist/a.html", "cut sh");
    wiki.write("/dist/.talkwiki/staging/half.html", "left by a kill");
    fs::remove_file(wiki.path("/dist/b.html")).unwrap();
    assert_eq!(wiki.build(), whole);
}

fn large_wiki() -> Wiki {
    let wiki = Wiki::new(&[]);
    (0..150).for_each(|number| {
        wiki.write(&format!("s{}/p{number}.md", number % 7), format!("Page {number}"))
    });
    wiki
}

#[test]
fn a_build_killed_at_any_moment_is_repaired() {
    let wiki = large_wiki();
    let started = std::time::Instant::now();
    wiki.build();
    let whole_build = started.elapsed();
    for tenth in 1..=10 {
        fs::rename(
            wiki.path(&format!("s{}", (tenth - 1) * 10)),
            wiki.path(&format!("s{}", tenth * 10)),
        )
        .unwrap();
        let mut child = wiki
            .command(&["build"])
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(whole_build * tenth / 10);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let repaired = wiki.build();
    fs::remove_dir_all(wiki.path("/dist")).unwrap();
    assert!(repaired == wiki.build());
}

#[test]
fn two_builds_at_once_take_turns() {
    let wiki = large_wiki();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| wiki.run(&["build"]).succeeded());
        }
    });
    let shared = wiki.dist();
    fs::remove_dir_all(wiki.path("/dist")).unwrap();
    assert!(shared == wiki.build());
}

/// A limit on file size fails a write just as a full disk does, and needs no privileges.
#[cfg(unix)]
#[test]
fn a_write_that_fails_is_named_and_changes_nothing() {
    let wiki = Wiki::new(&[("a.md", "A")]);
    let before = wiki.build();
    wiki.write("a.md", "word ".repeat(100_000));
    let script =
        format!("trap '' XFSZ; ulimit -f 200; exec '{}' build", env!("CARGO_BIN_EXE_talkwiki"));
    run(crate::support::isolated("sh", &wiki.root).args(["-c", &script]))
        .failed(&["error[io]", "free some space"]);
    assert_eq!(wiki.dist(), before);
    has(wiki.build().text("a.html"), &["word word"]);
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let wiki = Wiki::example("handbook");
    wiki.write("dated.md", "---\ndate: 2025-01-01\n---\n");
    let build = |threads, zone, locale| {
        let _ = fs::remove_dir_all(wiki.path("/dist"));
        run(wiki
            .command(&["build"])
            .env("RAYON_NUM_THREADS", threads)
            .env("TZ", zone)
            .env("LC_ALL", locale))
        .succeeded();
        wiki.dist()
    };
    let site = build("1", "Pacific/Honolulu", "C");
    assert!(site == build("7", "Asia/Tokyo", "tr_TR.UTF-8"));
    has(site.main("dated.html"), &["1 January 2025"]);
}

#[test]
fn hidden_and_scratch_files_are_ignored() {
    let names = [
        ".qzx.md",
        ".obsidian/qzx.json",
        "qzx.md~",
        "#qzx.md#",
        ".qzx.md.swp",
        "qzx.md.bak",
        "qzx.md.old",
        "node_modules/qzx.md",
    ];
    let wiki = Wiki::new(&names.map(|name| (name, "qzx")));
    wiki.write("4913", "qzx");
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", wiki.path(".#qzx.md")).unwrap();
    wiki.write("index.md", "");
    assert_eq!(wiki.build().holding("qzx"), [""; 0]);
}

#[cfg(unix)]
#[test]
fn links_that_leave_loop_or_dangle_are_named_and_skipped() {
    let wiki = Wiki::new(&[
        ("/notes/in.md", "Inside"),
        ("plan.md", "---\ndraft: true\n---\nqzx"),
        ("/.env", "qzx"),
        ("/static/a", ""),
    ]);
    fs::write(wiki.outside.path().join("secret.md"), "qzx").unwrap();
    let links = [
        ("gone.md", "nothing"),
        ("loop", "."),
        ("up", ".."),
        ("out.md", "../../secret.md"),
        ("env.txt", "../.env"),
        ("plan.txt", "plan.md"),
        ("/static/pages", "../pages"),
    ];
    for (link, target) in links.into_iter().chain([("in.md", "../notes/in.md")]) {
        std::os::unix::fs::symlink(target, wiki.path(link)).unwrap();
    }
    let (site, run) = wiki.build_warning(&["skipped-file"; 7]);
    has(&run.stderr, &links.map(|(link, _)| link.trim_start_matches('/')));
    assert_eq!(site.holding("qzx"), [""; 0]);
    has(site.body("in.html"), &["Inside"]);
}

#[cfg(unix)]
#[test]
fn what_is_held_back_with_a_page_is_not_published_through_a_link() {
    let wiki = Wiki::new(&[
        ("a.md", "---\naccess: private\n---\nqzx"),
        ("a.talk/2025.md", "qzx"),
        ("a.assets/plan.txt", "qzx"),
        ("b.md", "Public"),
        ("b.talk/2025.md", "Earlier"),
    ]);
    let links = [
        ("old", "a.talk"),
        ("one.md", "a.talk/2025.md"),
        ("files", "a.assets"),
        ("older", "b.talk"),
    ];
    for (link, target) in links {
        std::os::unix::fs::symlink(target, wiki.path(link)).unwrap();
    }
    let (site, _) = wiki.build_warning(&[]);
    assert_eq!(site.holding("qzx"), [""; 0]);
    has(site.body("older/2025.html"), &["Earlier"]);
}

#[test]
fn a_copy_of_a_private_talk_page_is_held_back() {
    let talk = "## Pay\n\nqzx\n— *ann · 2026-03-02T09:15Z*\n";
    let copies = ["a b 2", "a b (1)", "a b - Copy (2)", "a b copy", "Copy of Copy of a b"];
    let copies = copies.map(|name| format!("hr/{name}.talk.md"));
    let mut files = vec![("b.md", "Public"), ("hr/a b.md", "---\naccess: private\n---\n")];
    files.extend(copies.iter().map(|path| (path.as_str(), talk)));
    assert_eq!(Wiki::new(&files).build_warning(&[]).0.holding("qzx"), [""; 0]);
}

#[cfg(unix)]
#[test]
fn pages_may_be_a_link_to_a_vault() {
    let wiki = Wiki::new(&[("/../vault/Note.md", "Kept elsewhere")]);
    fs::remove_dir(wiki.path("/pages")).unwrap();
    std::os::unix::fs::symlink("../vault", wiki.path("/pages")).unwrap();
    has(wiki.build().body("note.html"), &["Kept elsewhere"]);
}

#[test]
fn every_fault_is_shown_in_one_run_with_its_line() {
    let wiki = Wiki::new(&[
        ("a.md", "One\n\nSee [[kelpp]].\n"),
        ("kelp.md", "[x](#none)"),
        ("big.md", &"x".repeat(17 << 20)),
    ]);
    let run = wiki.run(&["build"]).failed(&[
        "pages/a.md:3:5",
        "3 | See [[kelpp]].",
        "^^^^^^^^^",
        "did you mean `[[kelp]]`?",
    ]);
    assert_eq!(
        (run.codes("warning"), run.codes("error")),
        (vec!["missing-page", "missing-anchor"], vec!["limit"])
    );
    assert!(!run.stderr.contains('\u{1b}') && run.stdout.is_empty());

    let many: String = (0..200).map(|number| format!("[[missing {number}]]\n\n")).collect();
    let run = Wiki::new(&[("a.md", &many)]).run(&["build"]).succeeded();
    has(&run.stderr, &["190 more warnings of `missing-page`"]);
    has(&run.stdout, &["200 warnings"]);
}
