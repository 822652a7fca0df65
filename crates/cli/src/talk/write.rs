//! Adds to a talk file on disk: under a lock, whole or not at all, and only if `check` would pass it.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use talkwiki_parser::talk::{self, Addition};
use talkwiki_parser::{Diagnostic, Document, FileName, Severity, Time, slug};
use talkwiki_render::{Page, PageFile, Site};

use crate::failure::{IoContext, Result, io_problem, refusal};
use crate::wiki::{Loaded, Wiki};
use crate::{git, rendering};

/// What was added.
#[derive(serde::Serialize)]
pub struct Written {
    pub id: String,
    pub file: String,
    pub commit_message: String,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// Who signs: `given`, else `TALKWIKI_AUTHOR`, else git's user.
pub fn author(wiki: &Wiki, given: Option<String>) -> Result<String> {
    let named = |name: Option<String>| name.filter(|name| !name.trim().is_empty());
    let from_git = || {
        ["user.name", "user.email"]
            .into_iter()
            .find_map(|key| named(git::ask(&wiki.root, &["config", key])))
    };
    let found = given.or_else(|| named(std::env::var("TALKWIKI_AUTHOR").ok())).or_else(from_git);
    Ok(found.ok_or_else(|| {
        refusal(
            "nobody is named as the author",
            "pass `--author`, set `TALKWIKI_AUTHOR`, or set git's `user.name`",
        )
    })?)
}

pub fn now() -> Result<Time> {
    Ok(Time::from_unix(jiff::Timestamp::now().as_second())
        .ok_or_else(|| refusal("the clock is not set", "set it"))?)
}

/// `site` is `loaded`, indexed, and `page` is one of its pages.
pub fn add(
    wiki: &Wiki,
    loaded: &Loaded,
    site: &Site,
    page: &Page,
    addition: Addition<'_>,
    signed: (&str, Time),
) -> Result<Written> {
    let path = talk_path(site, page)?;
    let on_disk = wiki.root.join(&path);
    let _lock = lock(wiki)?;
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
    replace(&on_disk, &added.bytes).cannot("write", &path)?;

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
        rendering::settle(found, site.config(), false)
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

/// Held by whoever writes under `pages/`. The system frees it if its holder is killed.
pub fn lock(wiki: &Wiki) -> Result<File> {
    let pages = wiki.root.join("pages");
    // Locking the folder itself leaves no file behind, but only Unix can.
    let file = if cfg!(unix) {
        File::open(&pages)
    } else {
        let name = format!(
            "talkwiki-{:x}.lock",
            xxhash_rust::xxh3::xxh3_64(pages.as_os_str().as_encoded_bytes())
        );
        File::create(std::env::temp_dir().join(name))
    };
    Ok(file.and_then(|file| file.lock().map(|()| file)).cannot("lock", "pages")?)
}

/// Swaps the file's contents in one step, and keeps its permissions.
pub fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    // Writers hold the lock, so one name will do, and the next writer clears what a kill left.
    let draft = path.with_file_name(".talkwiki.tmp");
    let _ = fs::remove_file(&draft);
    let written = File::create_new(&draft).and_then(|mut file| {
        file.write_all(bytes)?;
        if let Ok(metadata) = fs::metadata(&path) {
            file.set_permissions(metadata.permissions())?;
            // A power cut must not trade the old contents for none.
            file.sync_all()?;
        }
        Ok(())
    });
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}
