//! What a release offered is still there, and what it stored still opens.
//!
//! Each folder of `tests/releases` has a wiki and an export as that release wrote them, and the
//! release's `surface.txt`: one line for each thing that a user may depend on.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::server::Server;
use crate::support::{Files, Run, Wiki, between, has, isolated, repository_file, run, values};

const RELEASES: [&str; 2] = ["be708a2", "2a232d3"];

#[test]
fn all_that_each_release_offered_is_still_there() {
    // Only the newest release is recorded, since an older one lacks some of what is asked for here.
    if let (Some(binary), [.., newest]) = (std::env::var_os("TALKWIKI_RECORD_RELEASE"), RELEASES) {
        let lines = Surface::of(Path::new(&binary), newest).into_iter().map(|line| line + "\n");
        fs::write(stored_file(newest, "surface.txt"), lines.collect::<String>()).unwrap();
    }
    for release in RELEASES {
        let offered = Surface::of(Path::new(env!("CARGO_BIN_EXE_talkwiki")), release);
        let recorded = fs::read_to_string(stored_file(release, "surface.txt")).unwrap();
        let lost: Vec<_> = recorded.lines().filter(|line| !offered.contains(*line)).collect();
        assert_eq!(lost, [""; 0], "{release}");
    }
}

#[test]
fn the_first_releases_theme_still_fills_every_block() {
    let dist = stored_wiki(RELEASES[0]).build();
    let blocks = [
        "head",
        "header",
        "navigation",
        "heading",
        "aside",
        "content",
        "body",
        "discussion",
        "backlinks",
        "footer",
    ];
    for block in blocks {
        has(dist.text("guides/tides.html"), &[&format!("<!-- own {block} -->")]);
    }
    has(dist.text("guides/tides.html"), &["Ask in #harbour", "Gauge: north pier", "Discussion"]);
    has(dist.text("guides/tides.talk.html"), &["class=\"own-post\"", "Every six minutes."]);
}

#[test]
fn each_releases_export_restores_to_the_same_pages() {
    for release in RELEASES {
        let (stored, restored) = (stored_wiki(release), Wiki::new(&[]));
        let export = stored_file(release, "export.json");
        restored.run(&["import", export.to_str().unwrap(), "--public", "--all"]).succeeded();
        let conversations = |wiki: &Wiki| Files::of(&wiki.path("conversations"));
        assert_eq!(conversations(&restored), conversations(&stored));
        let again =
            stored.run(&["import", export.to_str().unwrap(), "--json", "--all"]).succeeded().json();
        assert_eq!((&again["imported"], &again["updated"]), (&json!(0), &json!(0)));
    }
}

#[test]
fn the_commit_that_a_killed_server_of_2a232d3_owed_is_made_and_pushed() {
    let wiki = Wiki::with_upstream();
    wiki.write("index.md", "Home\n");
    wiki.commit("ann", "2026-01-02");
    wiki.git(&["push", "-q"]);
    wiki.talk("new index Owed -m Not_yet_committed.").succeeded();
    let hash = xxhash_rust::xxh3::xxh3_64(wiki.root.join("pages").as_os_str().as_encoded_bytes());
    let journal = wiki.path(&format!("/.git/talkwiki-owed-{hash:016x}.json"));
    fs::copy(stored_file("2a232d3", "owed.json"), &journal).unwrap();
    wiki.talk("reply a t -m Later --push").succeeded();
    has(&wiki.upstream("index.talk.md"), &["Not yet committed."]);
    has(&wiki.git(&["log", "--format=%s", "origin/main"]), &["talk(index): topic about Owed"]);
    assert!(!journal.exists());
}

fn stored_file(release: &str, name: &str) -> PathBuf {
    repository_file(&format!("crates/cli/tests/releases/{release}/{name}"))
}

fn stored_wiki(release: &str) -> Wiki {
    Wiki::copy_of(&format!("crates/cli/tests/releases/{release}/wiki"))
}

struct Surface<'a> {
    binary: &'a Path,
    release: &'a str,
    wiki: Wiki,
    lines: BTreeSet<String>,
}

impl<'a> Surface<'a> {
    fn of(binary: &'a Path, release: &'a str) -> BTreeSet<String> {
        let mut surface =
            Self { binary, release, wiki: stored_wiki(release), lines: BTreeSet::new() };
        surface.commands(&[]);
        surface.site();
        surface.answers();
        surface.tools();
        surface.forms();
        surface.rules();
        surface.themes();
        surface.lines
    }

    fn run(&self, arguments: &[&str]) -> Run {
        run(isolated(self.binary, &self.wiki.root).args(arguments))
    }

    fn add(&mut self, kind: &str, facts: impl IntoIterator<Item = impl AsRef<str>>) {
        self.lines.extend(facts.into_iter().map(|fact| format!("{kind} {}", fact.as_ref())));
    }

    /// Each field's path and type.
    fn shape(&mut self, path: &str, value: &Value) {
        let kind = match value {
            Value::Null => "",
            Value::Bool(_) => " flag",
            Value::Number(_) => " number",
            Value::String(_) => " text",
            Value::Array(items) => {
                items.iter().for_each(|item| self.shape(&format!("{path}[]"), item));
                " list"
            }
            Value::Object(fields) => {
                fields
                    .iter()
                    .for_each(|(name, field)| self.shape(&format!("{path}.{name}"), field));
                " map"
            }
        };
        self.add("field", [path.to_owned(), format!("{path}{kind}")]);
    }

    fn commands(&mut self, command: &[&str]) {
        let help = self.run(&[command, &["--help"]].concat()).succeeded().stdout;
        let help = help.split("\nExamples:").next().unwrap();
        let name = format!("command {}:", command.join(" "));
        let usage = between(help, "Usage: ", "\n").split(' ');
        self.add(&name, [format!("needs {}", usage.filter(|word| word.starts_with('<')).count())]);
        let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let words = options.flat_map(|line| line.split("  ").next().unwrap().split([' ', ',']));
        self.add(&name, words.filter(|word| word.starts_with('-')));
        for choices in help.split("[possible").skip(1) {
            self.add(&name, between(choices, ":", "]").split(',').map(str::trim));
        }
        let inner =
            help.split_once("Commands:\n").map_or("", |(_, rest)| between(rest, "", "\n\n"));
        let inner = inner.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        for inner in inner.filter(|inner| !matches!(*inner, "" | "help")) {
            self.commands(&[command, &[inner]].concat());
        }
    }

    fn site(&mut self) {
        self.run(&["build", "--strict"]).succeeded();
        let dist = self.wiki.dist();
        // The names of assets and search shards follow their contents.
        let is_own =
            |path: &&String| path.starts_with("_talkwiki/") || path.starts_with(".talkwiki");
        for path in dist.0.keys().filter(|path| !is_own(path)) {
            self.add("route", [path]);
            let Some(address) = path.strip_suffix(".html") else { continue };
            let ids = values(dist.text(path), "id").into_iter();
            self.add(&format!("anchor {path}"), ids.filter(|id| !id.starts_with("tw:")));
            let context = self.run(&["theme", "context", address]);
            if context.code == 0 {
                self.shape("template", &context.json());
            }
        }
        self.add("redirect", dist.text("_redirects").lines());
        for path in ["pages.json", "topics.json"] {
            self.shape(path, &dist.json(path));
            self.add(path, [format!("version {}", dist.json(path)["schema_version"])]);
        }
        for topic in dist.json("topics.json")["topics"].as_array().unwrap() {
            self.add(
                "topic",
                [format!("{} {} {}", topic["url"], topic["status"], topic["replies"])],
            );
        }
        for feed in ["posts.xml", "changes.xml"] {
            self.add(feed, dist.text(feed).lines().filter(|line| line.starts_with("<id>")));
        }
    }

    fn answers(&mut self) {
        let export = stored_file(self.release, "export.json");
        self.wiki.write("untidy.md", "[[nowhere]]");
        self.wiki.write("/event.json", "{}");
        for command in [
            &["talk", "show", "tides", "--json"][..],
            &["talk", "list", "--json"],
            &["talk", "stats", "--since", "2026-01-01", "--json"],
            &["talk", "inbox", "--author", "ann", "--json"],
            &["talk", "receive", "event.json"],
            &["search", "gauge", "--json"],
            &["check", "--format", "json"],
            &["export", "--format", "json"],
            &["import", "--json", "--on-duplicate=skip", export.to_str().unwrap()],
        ] {
            let answer = self.run(command).succeeded().json();
            self.shape(&command[..2].join(" "), &answer);
        }
    }

    fn tools(&mut self) {
        let topic = json!({"page": "tides", "topic": "how-often"});
        let with = |key: &str, value: &str| {
            let mut arguments = topic.clone();
            (arguments[key], arguments["author"]) = (value.into(), "ann".into());
            arguments
        };
        let calls = [
            ("search", json!({"query": "gauge"})),
            ("read_page", json!({"page": "tides"})),
            ("list_topics", json!({})),
            ("read_topic", topic.clone()),
            ("post_topic", json!({"page": "tides", "subject": "S", "body": "B", "author": "ann"})),
            ("reply", with("body", "B")),
            ("add_trailer", with("trailer", "Acked-by: ann")),
            ("update_topic", with("verb", "close")),
            ("inbox", json!({"author": "ann"})),
            ("write_page", json!({"page": "fresh", "markdown": "Text"})),
            ("move_page", json!({"page": "fresh", "to": "moved"})),
        ];
        let mut server = crate::support::mcp::Client::start(
            isolated(self.binary, &self.wiki.root).args(["mcp", "--edit"]),
        );
        for tool in server.request("tools/list", json!({}))["tools"].as_array().unwrap() {
            let (name, schema) = (format!("tool {}", tool["name"]), &tool["inputSchema"]);
            self.add(&name, schema["properties"].as_object().unwrap().keys());
            self.add(&name, [format!("needs {}", schema["required"])]);
        }
        for (name, arguments) in calls {
            self.shape(&format!("tool {name}"), &server.call(name, arguments).unwrap());
        }
    }

    /// The addresses of the editing forms, and the fields that they send.
    fn forms(&mut self) {
        let mut serve = isolated(self.binary, &self.wiki.root);
        let server = Server::spawn(
            serve.args(["serve", "--edit", "--port", "0"]).env("TALKWIKI_AUTHOR", "ann"),
        );
        for route in ["post", "edit", "new", "move", "history", "talk-history", "suggest"] {
            let response = server.get(&format!("/wiki/_talkwiki/{route}?page=guides/tides"));
            let (html, kind) = (response.text(), format!("form {route}"));
            self.add(&kind, [format!("status {}", response.status)]);
            let forms = html
                .split("<form class=\"compose")
                .skip(1)
                .map(|rest| between(rest, "", "</form>"));
            self.add(&kind, forms.flat_map(|form| values(form, "name")));
        }
    }

    fn rules(&mut self) {
        self.wiki.write("/talkwiki.toml", "[checks]\nzzzzzzzzzzzzzzzz = \"off\"");
        let refusal = self.run(&["check"]).stderr;
        self.add("rule", between(&refusal, "expected one of", "\n").split('`').skip(1).step_by(2));
    }

    fn themes(&mut self) {
        for theme in ["default", "plain"] {
            fs::remove_dir_all(self.wiki.path("/theme")).unwrap();
            self.wiki.write("/talkwiki.toml", format!("theme = \"{theme}\""));
            self.run(&["theme", "eject"]).succeeded();
            let files = Files::of(&self.wiki.path("/theme"));
            for path in files.0.keys() {
                self.add(&format!("theme {theme}"), [path]);
                let blocks =
                    files.text(path).split(" block ").skip(1).filter(|_| path.ends_with(".html"));
                self.add(
                    &format!("block {theme} {path}"),
                    blocks.map(|rest| between(rest, "", " ")),
                );
                let properties = files.text(path).lines().filter(|_| path.ends_with("tokens.css"));
                let properties = properties.filter_map(|line| line.trim().strip_prefix("--"));
                self.add("property", properties.map(|rest| between(rest, "", ":")));
            }
        }
    }
}
