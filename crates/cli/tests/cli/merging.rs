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
