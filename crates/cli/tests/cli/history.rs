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

/// The day of each page's last change, by its address.
fn days(wiki: &Wiki) -> Vec<String> {
    let list = wiki.build().json("pages.json");
    let day = |page: &serde_json::Value| {
        let time = page["last_updated"].as_str().unwrap_or("no date");
        format!("{} {}", page["slug"].as_str().unwrap(), time.split('T').next().unwrap())
    };
    let mut days = Vec::from_iter(list["pages"].as_array().unwrap().iter().map(day));
    days.sort();
    days
}

fn other_repository() -> Wiki {
    let other = Wiki::new(&[("/client.md", "Client"), ("/server.md", "Server")]);
    other.start_repository();
    other.commit("cy", "2021-01-01");
    other.write("/server.md", "Server, again");
    other.commit("cy", "2022-02-02");
    other
}

#[test]
fn generated_moves_and_edits_leave_each_page_the_date_of_its_last_edit() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let wiki = Wiki::new(&[("/notes.txt", "")]);
        wiki.start_repository();
        // Each file's folder, its name and the year of its last edit.
        let mut files = Vec::from_iter((0..5).map(|number| ("drafts", format!("f{number}"), 0)));
        for year in 2001..2009 {
            for (number, (folder, name, edited)) in files.iter_mut().enumerate() {
                let path = |folder: &str, name: &str| wiki.path(&format!("/{folder}/{name}.md"));
                let step = if year == 2001 { 0 } else { random.u8(0..4) };
                if step == 0 {
                    wiki.write(&format!("/{folder}/{name}.md"), format!("{number} in {year}"));
                    *edited = year;
                } else if step < 3 {
                    let old = path(folder, name);
                    *folder = random.choice(["pages", "pages", "pages/a", "drafts"]).unwrap();
                    *name = format!("f{number}-{}", random.u8(0..2));
                    std::fs::create_dir_all(wiki.path(&format!("/{folder}"))).unwrap();
                    std::fs::rename(old, path(folder, name)).unwrap();
                }
            }
            wiki.write("/notes.txt", year.to_string());
            wiki.commit("ann", &format!("{year}-01-01"));
        }
        let mut expected = Vec::from_iter(files.iter().filter_map(|(folder, name, year)| {
            let path = format!("{folder}/{name}");
            Some(format!("{} {year}-01-01", path.strip_prefix("pages/")?))
        }));
        expected.sort();
        assert_eq!(days(&wiki), expected, "seed {seed}");
    }
}

#[test]
fn a_whole_folder_that_became_the_pages_keeps_its_authors() {
    let wiki = Wiki::new(&[]);
    (0..40).for_each(|number| wiki.write(&format!("/docs/{number}.md"), number.to_string()));
    wiki.start_repository();
    wiki.commit("Åsa", "2020-03-04");
    let _ = std::fs::remove_dir(wiki.path("/pages"));
    wiki.git(&["mv", "docs", "pages"]);
    wiki.commit("bo", "2025-07-08");
    has(wiki.build().main("39.html"), &["4 March 2020", ">Åsa<"]);
}

#[test]
fn a_subtree_has_the_dates_of_its_own_history() {
    let (wiki, other) = (Wiki::new(&[("a.md", "A")]), other_repository());
    wiki.start_repository();
    wiki.commit("ann", "2024-01-02");
    // These are the steps of `git subtree add`, which not every git has.
    let fetch = || wiki.git(&["fetch", "-q", other.root.to_str().unwrap(), "main"]);
    fetch();
    wiki.git(&["merge", "-s", "ours", "--no-commit", "--allow-unrelated-histories", "FETCH_HEAD"]);
    wiki.git(&["read-tree", "--prefix=pages/sdk/", "-u", "FETCH_HEAD"]);
    wiki.commit("ann", "2025-01-01");
    assert_eq!(days(&wiki), ["a 2024-01-02", "sdk/client 2021-01-01", "sdk/server 2022-02-02"]);

    other.write("/client.md", "Client, again");
    other.commit("cy", "2023-03-03");
    fetch();
    wiki.git(&["merge", "-q", "--no-edit", "-Xsubtree=pages/sdk", "FETCH_HEAD"]);
    assert_eq!(days(&wiki), ["a 2024-01-02", "sdk/client 2023-03-03", "sdk/server 2022-02-02"]);
}

#[test]
fn a_submodule_has_its_own_dates_no_edit_links_and_a_note_if_it_is_empty() {
    let config = ("/talkwiki.toml", "repository = 'https://github.com/o/r'");
    let (wiki, other) = (Wiki::new(&[("a.md", "A"), config]), other_repository());
    wiki.start_repository();
    let add = ["-c", "protocol.file.allow=always", "submodule", "-q", "add"];
    wiki.git(&[&add[..], &[other.root.to_str().unwrap(), "pages/sdk"]].concat());
    wiki.commit("ann", "2024-01-02");
    assert_eq!(days(&wiki), ["a 2024-01-02", "sdk/client 2021-01-01", "sdk/server 2022-02-02"]);
    has(wiki.dist().main("a.html"), &["/edit/main/pages/a.md"]);
    lacks(wiki.dist().main("sdk/client.html"), &["/edit/"]);

    wiki.git(&["clone", "-q", ".", "../clone"]);
    let run = wiki.run(&["build", "--root", "../clone"]).succeeded();
    has(&run.stderr, &["pages/sdk", "not checked out"]);
}

#[test]
fn edit_links_name_the_default_branch_if_there_is_no_main() {
    let wiki = committed();
    wiki.write("/talkwiki.toml", "repository = 'https://github.com/o/r'");
    wiki.commit("bo", "2025-07-09");
    let is_linked =
        |branch: &str| has(wiki.build().main("old.html"), &[&format!("/edit/{branch}/")]);
    wiki.git(&["branch", "master"]);
    wiki.git(&["pack-refs", "--all"]);
    is_linked("main");
    wiki.git(&["branch", "-m", "main", "feature"]);
    is_linked("master");
    wiki.git(&["update-ref", "refs/remotes/origin/dev/next", "HEAD"]);
    wiki.git(&["symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/dev/next"]);
    is_linked("dev/next");
    wiki.write("/talkwiki.toml", "repository = 'https://github.com/o/r'\nbranch = 'main'");
    is_linked("main");
}

#[test]
fn links_follow_the_layout_of_the_host() {
    let forgejo = ["/r/_edit/main/", "/r/commits/branch/main/", "/r/src/branch/main/x.rs"];
    let gitlab = ["/r/-/edit/main/", "/r/-/commits/main/", "/r/-/blob/main/x.rs"];
    for (address, links) in [
        ("https://codeberg.org/o/r.git", forgejo),
        ("https://git.example.org/o/r/src/branch/", forgejo),
        ("https://gitlab.com/o/r/-/", gitlab),
        ("https://git.example.org/o/r/-", gitlab),
    ] {
        let config = format!("repository = '{address}'");
        let wiki =
            Wiki::new(&[("a.md", "[x](../x.rs)"), ("/x.rs", ""), ("/talkwiki.toml", &config)]);
        has(wiki.build().main("a.html"), &links);
    }
}

#[test]
fn a_pointer_of_git_lfs_is_named_if_it_is_published() {
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{:064}\nsize 9\n", 7);
    let paths = ["plan.png", "/static/film.mp4", "page.md"];
    let wiki = Wiki::new(&paths.map(|path| (path, pointer.as_str())));
    wiki.write("about.md", format!("![](plan.png)\n\n```\n{pointer}```"));
    let run = wiki.run(&["check", "--strict"]).failed(&[
        "plan.png",
        "film.mp4",
        "page.md",
        "git lfs pull",
    ]);
    lacks(&run.stderr, &["about.md"]);
}
