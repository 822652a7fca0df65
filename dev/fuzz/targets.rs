//! The fuzz targets. Each checks a property that must hold for any input, and panics if it fails.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock};

use talkwiki_parser::markdown::Fence;
use talkwiki_parser::talk::{self, Addition};
use talkwiki_parser::{Document, Time, Tool};
use talkwiki_render::{Config, Inputs, Layer, PageFile, Site, Theme};
use talkwiki_transcripts::page::{self, Draft};
use talkwiki_transcripts::{ExportFormat, Exporter, Item};

const TALK: &str = "pages/a.talk.md";

/// The target with this name.
pub fn target(name: &str) -> Option<fn(&[u8])> {
    Some(match name {
        "foreign" => foreign,
        "front_matter" => front_matter,
        "merge" => merge,
        "site" => site,
        "talk" => talk,
        "transcripts" => transcripts,
        _ => return None,
    })
}

/// In every dialect, and whatever a page includes, the range of each link starts within its text.
fn foreign(bytes: &[u8]) {
    use Tool::{Docusaurus, Gitbook, Hugo, Jekyll, Mdbook, Mkdocs, Vitepress};
    let includer =
        |_: &str, path: &str| Ok((path.to_owned(), String::from_utf8_lossy(bytes).into_owned()));
    for tool in [Mkdocs, Mdbook, Docusaurus, Vitepress, Gitbook, Jekyll, Hugo]
        .map(Some)
        .into_iter()
        .chain([None])
    {
        let document = Document::parse_as("pages/a.md", bytes, tool, "", &includer);
        let Some(prose) = document.article() else { return };
        for link in &prose.outline().links {
            assert!(
                prose.file_range(link.range.clone()).start
                    <= document.source.text().len() + bytes.len()
            );
        }
    }
    let text = String::from_utf8_lossy(bytes);
    let (info, code) = text.split_once('\n').unwrap_or_default();
    assert!(
        Fence::read(info, code)
            .is_none_or(|fence| fence.marks.len() == fence.code.matches('\n').count())
    );
}

/// Every range is a valid slice of the text, and appending a post adds exactly one.
fn talk(bytes: &[u8]) {
    let document = Document::parse(TALK, bytes);
    let Some(page) = document.talk() else { return };
    for (prose, _, post) in page.prose() {
        assert!(prose.events().iter().all(|(_, at)| prose.markdown().get(at.clone()).is_some()));
        assert!(post.is_none_or(|post| document.source.text().get(post.range.clone()).is_some()));
    }
    let Some(topic) = page.topics.first().map(|topic| topic.id.as_str()) else { return };
    let now = Time::parse("2026-01-02T03:04Z").expect("a time");
    for addition in [
        Addition::Reply { topic, to: None, body: "New" },
        Addition::Trailer { topic, trailer: "Closes: #1", body: Some("New") },
    ] {
        if let Ok(added) = talk::append(TALK, bytes, addition, "ann", now) {
            assert_eq!(posts(&added.document).len(), posts(&document).len() + 1);
        }
    }
}

/// A page that is marked private or a draft stays unpublished, whatever front matter follows.
fn front_matter(bytes: &[u8]) {
    Document::parse("pages/a.md", bytes);
    let text = String::from_utf8_lossy(bytes);
    for (fence, line) in [("---", "access: private"), ("+++", "draft = true")] {
        Document::parse("pages/a.md", format!("{fence}\n{text}\n{fence}\n").as_bytes());
        // The title keeps the text from continuing the first value.
        let page = format!(
            "{fence}\n{line}\ntitle{}'a'\n{text}\n{fence}\n",
            if fence == "---" { ": " } else { " = " }
        );
        assert!(Document::parse("pages/a.md", page.as_bytes()).front_matter.held_back.is_some());
    }
}

/// The input is a base and what each side appends, separated by `@@`. A clean merge keeps each signed
/// post that both sides have or that one side added.
fn merge(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let [base, ours, theirs] = Vec::from_iter(text.splitn(3, "@@"))[..] else { return };
    let _ = talk::merge(base.as_bytes(), ours.as_bytes(), theirs.as_bytes());

    let versions = [format!("{base}\n"), format!("{base}\n{ours}"), format!("{base}\n{theirs}")];
    let Ok(merged) =
        talk::merge(versions[0].as_bytes(), versions[1].as_bytes(), versions[2].as_bytes())
    else {
        return;
    };
    let signatures = |bytes: &[u8]| {
        let mut counts = BTreeMap::new();
        posts(&Document::parse(TALK, bytes))
            .into_iter()
            .flatten()
            .for_each(|signature| *counts.entry(signature).or_insert(0) += 1);
        counts
    };
    let ([base, ours, theirs], kept) =
        (versions.map(|text| signatures(text.as_bytes())), signatures(&merged.bytes));
    for signature in ours.keys().chain(theirs.keys()).filter(|_| !merged.has_conflicts) {
        let count =
            |version: &BTreeMap<String, usize>| version.get(signature).copied().unwrap_or(0);
        let is_removed = count(&ours).min(count(&theirs)) < count(&base);
        assert!(
            is_removed || count(&kept) >= count(&ours).max(count(&theirs)),
            "{signature} is lost"
        );
    }
}

/// Any conversation that is read is the same after it is written as a page, and can be exported.
fn transcripts(bytes: &[u8]) {
    page::conversation(&Document::parse("pages/a.md", bytes));
    let _ = talkwiki_transcripts::read(bytes, None, &mut |item| {
        if let Item::Conversation(original) = item {
            let text = Draft::of_conversation(&original).text(true, &[]);
            let read = page::conversation(&Document::parse("pages/a.md", text.as_bytes()));
            assert_eq!(read.expect("a transcript").messages, original.messages);
            for format in [ExportFormat::Json, ExportFormat::Cmf, ExportFormat::Markdown] {
                Exporter::new(format, Vec::new())
                    .and_then(|mut to| to.add(&original))
                    .expect("an export");
            }
        }
        ControlFlow::Continue(())
    });
}

/// The input renders as an article and as a talk page, and neither gets a script into its page.
fn site(bytes: &[u8]) {
    static SETTINGS: LazyLock<(Arc<Config>, Arc<Theme>)> = LazyLock::new(|| {
        let (config, layers) = (Config::default(), Vec::from_iter(Layer::built_in("plain")));
        let theme = Theme::load(&layers, &config, &mut Vec::new()).expect("the plain theme");
        (config.into(), theme.into())
    });
    let paths = ["pages/a.md", TALK];
    let site = Site::new(Inputs {
        config: Arc::clone(&SETTINGS.0),
        theme: Arc::clone(&SETTINGS.1),
        files: paths.map(|path| PageFile::new(Document::parse(path, bytes)).into()).into(),
        other_files: Vec::new(),
        own_headers: String::new(),
        own_redirects: String::new(),
        history: Arc::default(),
        private: true,
    });
    site.diagnostics();
    for route in paths.into_iter().filter_map(|path| site.route_of(path)) {
        if let Ok(talkwiki_render::Output::Bytes(html)) = site.render(&route, &mut Vec::new()) {
            let html = String::from_utf8_lossy(&html).to_lowercase();
            let body = html.split_once("</head>").expect("a page").1;
            assert!(!body.contains("<script") && !body.contains("href=\"javascript:"));
        }
    }
}

/// The author and time of each post.
fn posts(document: &Document) -> Vec<Option<String>> {
    let posts = document.talk().into_iter().flat_map(|talk| &talk.topics).flat_map(|t| &t.posts);
    posts.map(|post| Some(format!("{} {}", post.author()?, post.time()?))).collect()
}
