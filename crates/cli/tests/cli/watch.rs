//! `talkwiki serve --watch`.

use std::collections::BTreeSet;
use std::fs;

use crate::support::server::Server;
use crate::support::{ANN, Wiki, between, has, lacks};

/// Saves as many editors do: into a scratch file, which then takes the real one's place.
fn save_atomically(wiki: &Wiki, path: &str, text: &str) {
    wiki.write("/x.tmp", text);
    fs::rename(wiki.path("/x.tmp"), wiki.path(path)).unwrap();
}

#[test]
fn atomic_saves_of_the_config_all_arrive() {
    for mode in ["--watch", "--poll"] {
        let wiki = Wiki::new(&[("a.md", "")]);
        let server = Server::start(&wiki, &[mode]);
        for title in ["Alpha", "Bravo", "Delta"] {
            save_atomically(&wiki, "/talkwiki.toml", &format!("title = '{title}'"));
            server.shows("/a", title);
        }
    }
}

#[test]
fn one_save_gives_one_rebuild_and_scratch_files_none() {
    let wiki = Wiki::new(&[("kelp.md", "0"), ("end.md", "")]);
    let server = Server::start(&wiki, &["--watch"]);
    for name in [".kelp.md.swp", "kelp.md~", "#kelp.md#", "4913"] {
        wiki.write(name, "scratch");
    }
    wiki.build();
    wiki.write("kelp.md", "plain save");
    server.logs("Updated pages/kelp.md");
    save_atomically(&wiki, "kelp.md", "atomic save");
    server.shows("/kelp", "atomic save");
    // Events arrive in order, so any extra rebuild would be logged before this one.
    wiki.write("end.md", "end");
    server.logs("Updated pages/end.md");
    assert_eq!(server.log().matches("Updated").count(), 3, "{}", server.log());
}

#[test]
fn new_and_replaced_folders_are_followed() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let server = Server::start(&wiki, &["--watch"]);
    wiki.write("/static/deep/x.txt", "one");
    server.shows("/deep/x.txt", "one");
    wiki.write("/theme/partials/footer.html", "first footer");
    server.shows("/a", "first footer");
    wiki.write("/theme/partials/footer.html", "second footer");
    server.shows("/a", "second footer");

    (0..2000)
        .for_each(|number| wiki.write(&format!("/next/s{}/p{number}.md", number % 9), "swapped"));
    fs::rename(wiki.path("/pages"), wiki.path("/last")).unwrap();
    fs::rename(wiki.path("/next"), wiki.path("/pages")).unwrap();
    server.shows("/s1/p1999", "swapped");
    wiki.write("s1/p1999.md", "edited");
    server.shows("/s1/p1999", "edited");
}

#[test]
fn checkouts_and_commits_are_followed() {
    let wiki = Wiki::new(&[("a.md", "")]);
    wiki.start_repository();
    wiki.commit("ann", "2024-01-02");
    wiki.git(&["checkout", "-q", "-b", "big"]);
    (0..2000).for_each(|number| wiki.write(&format!("s{}/p{number}.md", number % 9), ""));
    wiki.commit("ann", "2024-01-03");
    wiki.git(&["checkout", "-q", "main"]);
    let server = Server::start(&wiki, &["--watch"]);
    wiki.git(&["checkout", "-q", "big"]);
    server.eventually("every page", |server| {
        server.get("/pages.json").text().matches("2024-01-03").count() == 2000
    });
    wiki.git(&["checkout", "-q", "main"]);
    server.eventually("one page", |server| {
        server.get("/pages.json").text().matches("\"slug\"").count() == 1
    });
}

#[test]
fn the_server_outlives_errors_and_keeps_holding_pages_back() {
    let wiki = Wiki::new(&[("a.md", "Public"), ("/talkwiki.toml", "titel = 1")]);
    let server = Server::start(&wiki, &["--watch"]);
    server.logs("talkwiki.toml:1:1");
    wiki.write("a.md", "---\ndraft: true\n---\n");
    server.logs("pages/a.md is held back, so it is not served; `--private` shows it");
    assert_eq!(server.get("/a").status, 404);
    wiki.write("/talkwiki.toml", "title = 'Mended'");
    server.shows("/", "Mended");
    server.logs("Fixed");

    wiki.write("/theme/list.html", "\n{{ nope }}");
    server.logs("theme/list.html:2");
    has(&server.get("/special/all").text(), &["theme/list.html:2", "live.js"]);
    has(&server.get("/").text(), &["theme/list.html:2", "live.js"]);
    fs::remove_dir_all(wiki.path("/theme")).unwrap();
    server.shows("/", "Mended");
    lacks(&server.log().replacen("theme/list.html:2", "", 1), &["theme/list.html:2"]);
}

/// What the server gives for an output file, less the live-reload script.
fn served(server: &Server, path: &str) -> Option<Vec<u8>> {
    let address = path.strip_suffix("index.html").or(path.strip_suffix(".html")).unwrap_or(path);
    let response =
        Some(server.get(&format!("/{address}"))).filter(|response| response.status == 200)?;
    if !path.ends_with(".html") {
        return Some(response.body);
    }
    let (html, start) = (response.text(), "<script defer src=\"/_talkwiki/live.js\"");
    Some(
        html.replace(&format!("{start}{}</script>", between(&html, start, "</script>")), "")
            .into_bytes(),
    )
}

#[test]
fn after_any_change_every_route_equals_a_fresh_build() {
    const NAMES: [&str; 7] =
        ["eel", "ray", "kelp", "sea/crab", "sea/index", "sea/deep/eel", "reef/coral"];
    let wiki = Wiki::new(&[
        ("/talkwiki.toml", "base_url = 'https://example.org'"),
        ("map.png", "png"),
        (
            "queries.md",
            "::: pages tag=\"t1\" columns=\"title, summary, open_topics\"\n\n::: topics",
        ),
    ]);
    let server = Server::start(&wiki, &["--watch"]);
    let mut random = fastrand::Rng::with_seed(4);
    let mut ever_built = BTreeSet::new();
    for step in 0..50 {
        let [name, other] = [0; 2].map(|_| random.choice(NAMES).unwrap());
        let (article, talk) = (format!("{name}.md"), format!("{name}.talk.md"));
        let text =
            format!("tags: [t{}]\n---\nword{step} [[{other}]] ![[{other}]] ![[map.png]]", step % 3);
        // A rename or a deletion may find nothing to act on.
        match random.u8(0..13) {
            0..=2 => wiki.write(&article, format!("---\n{text}")),
            3 => wiki.write(&article, format!("---\naccess: private\n{text}")),
            4 | 5 => wiki.write(&talk, format!("## Topic {step}\n\n[[{other}]]\n{ANN}\n")),
            6 => drop(fs::rename(wiki.path(&article), wiki.path(&format!("{other}.md")))),
            7 => drop(fs::remove_file(wiki.path(if random.bool() { &article } else { &talk }))),
            // These keep the index.
            9..=12 => {
                let path = wiki.path(if random.bool() { &article } else { &talk });
                let more = |old: String| format!("{old}\n## Part {step}\n\nMore{step}\n{ANN}\n");
                let _ = fs::read_to_string(&path).and_then(|old| fs::write(&path, more(old)));
            }
            _ => drop(fs::rename(wiki.path("sea"), wiki.path(&format!("moved{step}")))),
        }
        wiki.run(&["build"]).succeeded();
        let mut built = wiki.dist().0;
        built.retain(|path, _| {
            !path.starts_with(".talkwiki/") && path != "_headers" && path != "_redirects"
        });
        ever_built.extend(built.keys().cloned());
        let agrees = |server: &Server| {
            ever_built.iter().all(|path| served(server, path).as_ref() == built.get(path))
        };
        server.eventually(&format!("the site of step {step}"), agrees);
    }
}

#[test]
fn a_theme_that_fails_from_the_start_is_followed_and_a_later_fault_keeps_the_page() {
    let wiki = Wiki::new(&[
        ("a.md", "Kelp"),
        ("/talkwiki.toml", "theme = 'mini'"),
        ("/mini/article.html", "{% include \"top.html\" %}{{ article.content }}"),
    ]);
    let server = Server::start(&wiki, &["--watch"]);
    server.logs("top.html");
    wiki.write("/mini/top.html", "<body>Top");
    server.shows("/a", "Top<p>Kelp");
    wiki.write("/mini/top.html", "<body>{{ page.nope }}");
    server.shows("/a", "data-talkwiki-error hidden");
    has(&server.get("/a").text(), &["mini/top.html:1", "Top<p>Kelp"]);
}
