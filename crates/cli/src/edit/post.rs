//! Adds to a talk file on disk: under a lock, whole or not at all, and only if `check` would pass it.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::sync::Arc;

use talkwiki_parser::talk::{self, Addition};
use talkwiki_parser::{Diagnostic, Document, FileName, Severity, Time, slug};
use talkwiki_render::{Page, PageFile, Site};

use super::Lock;
use crate::failure::{IoContext, Result, io_problem, refusal};
use crate::problems;
use crate::wiki::{Loaded, Wiki};

/// What was added.
#[derive(serde::Serialize)]
pub struct Written {
    pub id: String,
    pub file: String,
    pub commit_message: String,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// `site` is `loaded`, indexed, and `page` is one of its pages.
pub fn post(
    wiki: &Wiki,
    loaded: &Loaded,
    site: &Site,
    page: &Page,
    addition: Addition<'_>,
    signed: (&str, Time),
) -> Result<Written> {
    let path = talk_path(site, page)?;
    let on_disk = wiki.root.join(&path);
    let lock = Lock::take(wiki)?;
    let old = match fs::read(&on_disk) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound && !on_disk.is_symlink() => {
            new_file(page).into_bytes()
        }
        Err(error) => return Err(io_problem("read", &path, &error).into()),
    };
    let added = talk::append(&path, &old, addition, signed.0, signed.1)?;
    let new = Arc::new(PageFile::new(added.document));
    let (errors, warnings): (Vec<_>, Vec<_>) =
        new_problems(loaded, PageFile::new(Document::parse(&path, &old)).into(), &new)
            .into_iter()
            .partition(|problem| problem.severity == Severity::Error);
    if !errors.is_empty() {
        return Err(errors.into());
    }
    lock.write(&path, &added.bytes).cannot("write", &path)?;

    let topic = &new.topics()[added.topic];
    let action = match addition {
        Addition::Topic { .. } => {
            format!("{} about", topic.prefix.as_deref().unwrap_or("topic").to_lowercase())
        }
        Addition::Reply { .. } => "reply on".to_owned(),
        Addition::Trailer { trailer, .. } => {
            format!("add {} to", trailer.split(':').next().unwrap_or_default().trim())
        }
    };
    let commit_message = format!("talk({}): {action} {}", page.slug(), topic.title());
    Ok(Written { id: added.id, file: path, commit_message, warnings })
}

pub fn talk_path(site: &Site, page: &Page) -> Result<String> {
    let stem =
        |path: &str| FileName::parse(path).filter(|name| name.is_talk).map(|name| slug(name.stem));
    let beside = page
        .article()
        .and_then(|article| FileName::parse(article.path()))
        .map(|name| format!("{}.talk.md", name.stem));
    let path = page.talk().map(|file| file.path().to_owned()).or(beside).unwrap_or_default();
    if page.talk().is_none() && site.held_back().iter().any(|held| stem(held) == stem(&path)) {
        return Err(refusal(
            format!("the discussion of `{}` is private", page.slug()),
            "start the server with `--private`",
        )
        .into());
    }
    Ok(path)
}

/// The date is filled in by the first addition.
fn new_file(page: &Page) -> String {
    let slug = page.slug();
    let is_plain = slug.starts_with(char::is_alphabetic)
        && slug != "null"
        && slug.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    let slug = if is_plain { slug.to_owned() } else { serde_json::Value::from(slug).to_string() };
    format!("---\nschema: talk/v1\ntalk_for: {slug}\nlast_updated:\n---\n")
}

/// What `check` says of the file as `new` and did not say of it as `old`.
fn new_problems(loaded: &Loaded, old: Arc<PageFile>, new: &Arc<PageFile>) -> Vec<Diagnostic> {
    let problems = |file: Arc<PageFile>| {
        let site = loaded.site_with(Arc::clone(&file));
        let mut found = site.diagnostics();
        found.retain(|problem| problem.file == file.path());
        if let Some(route) = site.route_of(file.path()) {
            // A fault in a template is none of the post's making.
            let _ = site.render(&route, &mut found);
        }
        problems::settle(found, site.config(), false)
    };
    let mut known: HashMap<_, usize> = HashMap::new();
    for problem in problems(old) {
        *known.entry((problem.message, problem.hint)).or_default() += 1;
    }
    let mut found = problems(Arc::clone(new));
    found.retain(|problem| match known.get_mut(&(problem.message.clone(), problem.hint.clone())) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => true,
    });
    found
}
