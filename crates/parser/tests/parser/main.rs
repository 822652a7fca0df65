//! The parser, through its public interface.

mod articles;
mod injection;
mod properties;
mod saved_files;
mod talk;
mod translation;
mod writing;

use std::fmt::Write;

use talkwiki_parser::Document;

fn article(text: impl AsRef<[u8]>) -> Document {
    Document::parse("pages/a.md", text.as_ref())
}

fn talk_page(text: impl AsRef<[u8]>) -> Document {
    Document::parse("pages/a.talk.md", text.as_ref())
}

fn codes(document: &Document) -> Vec<&'static str> {
    document.diagnostics.iter().map(|diagnostic| diagnostic.code.name()).collect()
}

/// A talk page in the notation of `docs/talk-format.md`.
fn outline(document: &Document) -> String {
    let mut out = String::new();
    for topic in &document.talk().unwrap().topics {
        let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
        let (subject, status) = (topic.subject.markdown(), topic.status().name());
        writeln!(out, "#{} {prefix}{subject} ({status})", topic.id).unwrap();
        for post in &topic.posts {
            let mut words =
                vec![">".repeat(post.depth), post.author().unwrap_or("unsigned").into()];
            words.extend(post.time().map(|time| time.to_string()));
            words.push(format!("{:?}", post.body.markdown()));
            words.extend(post.trailers.iter().map(|t| format!("{}={}", t.key, t.value.markdown())));
            writeln!(out, "{}", words.join(" ").trim_start()).unwrap();
        }
    }
    let mut diagnostics = document.diagnostics.clone();
    diagnostics.sort();
    for diagnostic in diagnostics {
        let (severity, code) = (diagnostic.severity.name(), diagnostic.code.name());
        writeln!(out, "{severity} {code}, line {}", diagnostic.location.unwrap().line).unwrap();
    }
    out
}
