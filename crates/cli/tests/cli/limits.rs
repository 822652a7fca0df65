//! Input that is too large, too deep or unreadable. `just bench limits linear` times the same.

use crate::support::{ANN, Wiki, has};

#[test]
fn html_may_be_sloppy_but_not_deep() {
    for sloppy in [
        "<a name=\"n\">Text\n\n",
        "Text <span class=\"c\">open\n\n",
        "<ul><li>One<li>Two</ul>\n",
        "<table><tr><td><div>Cell</td><td>Cell<tr><td>Cell</table>\n",
        "<p>One<br><img alt=\"\">\n",
        "<svg><path d=\"M0\"/></svg>\n\n",
    ] {
        Wiki::new(&[("a.md", &sloppy.repeat(300))]).build();
    }
    for deep in ["<div>", "<div/>", "<div>\n\n", "<ul class=\"c\"><li>", "x <b class=\"c\">\n\n"] {
        let wiki = Wiki::new(&[("a.md", &format!("<div>\n\n{}", deep.repeat(50_000)))]);
        wiki.run(&["build"]).failed(&["error[limit]", "pages/a.md", "128 levels"]);
    }
}

#[test]
fn code_past_a_limit_is_shown_plain() {
    for (code, limit) in [("let a = 1;\n".repeat(30_000), "256 KiB"), ("a<".repeat(3000), "4 KiB")]
    {
        let wiki = Wiki::new(&[("a.md", &format!("```rust\n{code}\n```\n"))]);
        let (site, run) = wiki.build_warning(&["highlighting"]);
        has(&run.stderr, &["pages/a.md", limit]);
        assert!(site.body("a.html").contains(&code.replace('<', "&lt;")));
    }
}

#[test]
fn a_runaway_macro_and_a_huge_include_are_told_their_limits() {
    let text = "$\\def\\a{\\a\\a}\\a$\n\n--8<-- \"b.txt\"";
    let wiki = Wiki::new(&[("a.md", text), ("b.txt", &"x".repeat(17 << 20))]);
    has(&wiki.run(&["check"]).stderr, &["limit of 300 uses", "`b.txt`", "limit on size"]);
}

#[test]
fn a_page_of_many_topics_shows_each() {
    let topics = format!("## Same\n\nText\n{ANN}\n\n").repeat(2000);
    let site = Wiki::new(&[("a.md", "A"), ("a.talk.md", &topics)]).build();
    assert_eq!(site.main("a.talk.html").matches("<section class=\"topic\"").count(), 2000);
    has(site.main("a.talk.html"), &["id=\"same-2000\""]);
}

#[cfg(unix)]
#[test]
fn what_cannot_be_read_is_named_and_changes_nothing() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    use crate::support::{isolated, run};

    let files = [
        "a.md",
        "a.talk.md",
        "b.png",
        "in/c.md",
        "/talkwiki.toml",
        "/theme/strings.toml",
        "/static/_headers",
    ];
    let wiki = Wiki::new(&files.map(|path| (path, "")));
    // Root reads any file, so then the build runs as nobody, from a place that nobody can reach.
    let binary = wiki.outside.path().join("talkwiki");
    run(isolated("cp", &wiki.root).arg(env!("CARGO_BIN_EXE_talkwiki")).arg(&binary)).succeeded();
    run(isolated("chmod", &wiki.root).args(["-R", "a+rwX"]).arg(wiki.outside.path())).succeeded();
    let build = || {
        let mut command = isolated(binary.to_str().unwrap(), &wiki.root);
        if fs::metadata(&binary).unwrap().uid() == 0 {
            command.uid(65_534).gid(65_534);
        }
        run(command.arg("build"))
    };
    build().succeeded();
    let before = wiki.dist();
    for path in files.into_iter().chain(["in"]) {
        fs::set_permissions(wiki.path(path), Permissions::from_mode(0o000)).unwrap();
        let run = build();
        fs::set_permissions(wiki.path(path), Permissions::from_mode(0o777)).unwrap();
        run.failed(&["error[io]", path.trim_start_matches('/'), "permissions"]);
        assert!(wiki.dist() == before, "{path}");
    }
}

#[test]
fn refused_embeds_count_toward_the_limit() {
    let wiki =
        Wiki::new(&[("a.md", &"![[b]]\n\n".repeat(2000)), ("b.md", &"![[b]]\n\n".repeat(60))]);
    let run = wiki.run(&["check", "--format", "json"]).succeeded();
    has(&run.stdout, &["it would hold itself", "the limit of 16 MiB"]);
}
