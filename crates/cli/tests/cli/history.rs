//! Dates and authors from git.

use crate::support::{Files, Wiki, has, lacks, run};

fn committed() -> Wiki {
    let wiki = Wiki::new(&[
        ("old.md", "Old"),
        ("récif \"é\".md", "Reef"),
        ("pinned.md", "---\nlast_updated: 2019-05-06\n---\n"),
    ]);
    wiki.start_repository();
    wiki.commit("Åsa", "2020-03-04");
    wiki.write("new.md", "New");
    wiki.commit("bo", "2025-07-08");
    wiki
}

#[test]
fn each_page_has_its_last_commit_unless_front_matter_says_otherwise() {
    let wiki = committed();
    wiki.write("untracked.md", "");
    let site = wiki.build();
    has(site.main("old.html"), &["4 March 2020", ">Åsa<"]);
    has(site.main("récif-é.html"), &["4 March 2020"]);
    has(site.main("new.html"), &["8 July 2025", "href=\"/special/authors/bo\""]);
    has(site.main("pinned.html"), &["6 May 2019"]);
    lacks(site.main("untracked.html"), &["Updated"]);
    assert_eq!(site.holding("@example.org"), [""; 0]);
}

#[test]
fn a_shallow_clone_warns_once_and_gives_no_false_date() {
    let wiki = committed();
    wiki.clone_shallowly("../clone");
    let run = wiki.run(&["build", "--root", "../clone"]).succeeded();
    assert_eq!(run.codes("warning"), ["shallow-clone"]);
    has(&run.stderr, &["git fetch --unshallow"]);
    let site = Files::of(&wiki.root.join("../clone/dist"));
    lacks(site.main("old.html"), &["2025"]);
    has(site.main("pinned.html"), &["6 May 2019"]);
}

#[test]
fn a_wiki_in_a_sub_folder_links_to_its_files() {
    let wiki = Wiki::new(&[
        ("/docs/wiki/pages/A b.md", ""),
        ("/docs/wiki/pages/A b.talk.md", ""),
        ("/docs/wiki/talkwiki.toml", "repository = 'https://github.com/o/r/'\nbranch = 'trunk'"),
    ]);
    wiki.start_repository();
    wiki.commit("ann", "2024-01-02");
    wiki.run(&["build", "--root", "docs/wiki"]).succeeded();
    let site = Files::of(&wiki.path("/docs/wiki/dist"));
    has(
        site.main("a-b.html"),
        &[
            "2 January 2024",
            "github.com/o/r/edit/trunk/docs/wiki/pages/A%20b.md",
            "/commits/trunk/docs/wiki/pages/A%20b.md",
        ],
    );
    has(site.main("a-b.talk.html"), &["/edit/trunk/docs/wiki/pages/A%20b.talk.md\">Edit"]);
}

#[test]
fn git_need_not_be_installed() {
    let wiki = committed();
    run(wiki.command(&["build", "--strict"]).env("PATH", "")).succeeded();
    lacks(wiki.dist().main("old.html"), &["Updated"]);
}
