//! The merge driver, as git runs it.

use crate::support::{Wiki, has, in_order, isolated, run};

const NEW: [&str; 2] = ["talk", "new"];

/// Two branches, `main` and `side`, each with the commits that `change` makes under its name.
fn diverged(change: impl Fn(&Wiki, &str)) -> Wiki {
    let wiki = Wiki::new(&[("a.md", ""), ("b.md", ""), ("/.gitattributes", "*.png binary")]);
    wiki.start_repository();
    wiki.run(&["init"]).succeeded();
    assert_eq!(wiki.read("/.gitattributes"), "*.png binary\n*.talk.md merge=talkwiki\n");
    wiki.run(&[&NEW[..], &["a", "Shared", "-m", "Opening"]].concat()).succeeded();
    wiki.commit("ann", "2026-01-01");
    wiki.git(&["branch", "side"]);
    for branch in ["side", "main"] {
        wiki.git(&["checkout", "-q", branch]);
        change(&wiki, branch);
    }
    wiki
}

fn post_everywhere(wiki: &Wiki, name: &str) {
    for arguments in [
        &["talk", "reply", "a", "shared", "-m", &format!("{name} reply")][..],
        &["talk", "trailer", "a", "shared", &format!("Acked-by: {name}")],
        &["talk", "new", "a", &format!("{name} topic"), "-m", "x"],
        &["talk", "new", "b", &format!("{name} first"), "-m", "x"],
    ] {
        wiki.run(arguments).succeeded();
        wiki.commit("ann", "2026-01-02");
    }
}

#[test]
fn concurrent_posts_merge_and_rebase_cleanly() {
    for command in [&["merge", "-q", "--no-edit", "side"][..], &["rebase", "-q", "main", "side"]] {
        let wiki = diverged(post_everywhere);
        wiki.git(command);
        let topics = wiki.run(&["talk", "list", "a", "--json"]).json();
        let posts = &topics[0]["posts"];
        assert_eq!([1, 2].map(|index| posts[index]["depth"].clone()), [1, 1]);
        assert_eq!(
            (topics.as_array().unwrap().len(), posts[0]["trailers"].as_array().unwrap().len()),
            (3, 2)
        );
        in_order(&wiki.read("b.talk.md"), &["schema", "main first", "side first"]);
        wiki.run(&["check", "--strict"]).succeeded();
    }
}

#[test]
fn two_edits_to_one_post_conflict_with_ordinary_markers() {
    let wiki = diverged(|wiki, name| {
        wiki.write("a.talk.md", wiki.read("a.talk.md").replace("Opening", name));
        post_everywhere(wiki, name);
    });
    assert_eq!(run(isolated("git", &wiki.root).args(["merge", "side"])).code, 1);
    has(
        &wiki.read("a.talk.md"),
        &["<<<<<<< ours\nmain\n=======\nside\n>>>>>>> theirs\n", "main topic", "side topic"],
    );
    wiki.run(&["check"]).failed(&["conflict-marker"]);
}

/// One branch decides the last topic while the other adds a topic under it.
fn deciding_and_appending() -> Wiki {
    diverged(|wiki, name| {
        match name {
            "side" => {
                wiki.run(&["talk", "trailer", "a", "shared", "Decided-by: ann", "-m", "Yes."])
            }
            _ => wiki.run(&[&NEW[..], &["a", "Other", "-m", "Undecided"]].concat()),
        }
        .succeeded();
        wiki.commit("ann", "2026-01-02");
    })
}

#[track_caller]
fn assert_only_the_first_is_decided(wiki: &Wiki) {
    let topics = wiki.run(&["talk", "list", "a", "--json"]).json();
    assert_eq!([&topics[0]["status"], &topics[1]["status"]], ["decided", "open"]);
}

#[test]
fn resolve_merges_as_the_driver_would() {
    for is_staged in [false, true] {
        let wiki = deciding_and_appending();
        wiki.git(&["config", "--unset", "merge.talkwiki.driver"]);
        assert_eq!(run(isolated("git", &wiki.root).args(["rebase", "main", "side"])).code, 1);
        wiki.run(&["check"]).failed(&["talkwiki talk resolve"]);
        let marked = wiki.read("a.talk.md");
        wiki.write("a.talk.md", format!("{marked}New words\n"));
        wiki.run(&["talk", "resolve"]).failed(&["neither side wrote"]);
        wiki.write("a.talk.md", marked);
        if is_staged {
            wiki.git(&["add", "pages"]);
        }
        wiki.run(&["talk", "resolve", "pages/b.md"]).failed(&["no conflict in `pages/b.md`"]);
        has(&wiki.run(&["talk", "resolve"]).succeeded().stdout, &["resolved pages/a.talk.md"]);
        wiki.git(&["-c", "core.editor=true", "rebase", "--continue"]);
        assert_only_the_first_is_decided(&wiki);
    }
}

#[test]
fn a_missing_driver_leaves_markers_once_init_has_upgraded_its_line() {
    let wiki = deciding_and_appending();
    wiki.git(&["config", "merge.talkwiki.driver", "no-such-talkwiki merge-driver %O %A %B"]);
    has(&wiki.run(&["init"]).succeeded().stdout, &["registered"]);
    assert_eq!(run(isolated("git", &wiki.root).args(["merge", "side"])).code, 1);
    has(&wiki.read("a.talk.md"), &["<<<<<<< ours", "Undecided", "Decided-by"]);
    wiki.run(&["talk", "resolve", "pages/a.talk.md"]).succeeded();
    assert_only_the_first_is_decided(&wiki);
}

#[test]
fn a_topic_that_a_merge_renumbers_is_named() {
    let wiki = diverged(|wiki, name| {
        wiki.run(&[&NEW[..], &["a", "Same", "-m", name]].concat()).succeeded();
        wiki.commit("ann", "2026-01-02");
    });
    let merge = run(isolated("git", &wiki.root).args(["merge", "--no-edit", "side"])).succeeded();
    has(&merge.stderr, &["warning[renumbered]", "pages/a.talk.md", "`same`", "`same-2`"]);
}
