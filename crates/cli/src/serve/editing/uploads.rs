//! Pasted images. Each waits in memory until a text that shows it is saved, so an abandoned one
//! reaches no commit, and one for a private page is held back from the start.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::json;

use super::assist::folder_of;
use super::reply::Reply;
use super::visit::{Fields, Visit};
use crate::edit::{relative_link, revision};
use crate::failure::{Result, refusal};
use crate::wiki::Wiki;

/// Under `pages/`.
const FOLDER: &str = "attachments";
const MAX_WAITING_BYTES: usize = 100 << 20;
const MAX_NAME_CHARS: usize = 40;

type Waiting = VecDeque<(String, Arc<[u8]>)>;

/// Each with its path under `pages/`, the oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Waiting>);

impl Uploads {
    pub fn waiting(&self, name: &str) -> Option<Arc<[u8]>> {
        self.all().iter().find(|(known, _)| known == name).map(|(_, bytes)| Arc::clone(bytes))
    }

    /// The images that a form's text shows and the wiki lacks, with their paths from its root.
    pub fn shown_in(
        &self,
        Fields { uploads, text, .. }: &Fields,
        wiki: &Wiki,
    ) -> Result<Vec<(String, Vec<u8>)>> {
        let mut images = Vec::new();
        for name in uploads.split_whitespace().filter(|name| text.contains(name)) {
            let path = format!("pages/{name}");
            match self.waiting(name) {
                Some(bytes) => images.push((path, bytes.to_vec())),
                None if !name.contains("..") && wiki.file(&path).is_file() => {}
                None => {
                    return Err(refusal(
                        format!("the server no longer has the image `{name}`"),
                        "paste it again",
                    )
                    .into());
                }
            }
        }
        images.sort();
        images.dedup();
        Ok(images)
    }

    /// `paths` are from the wiki's root.
    pub fn forget(&self, paths: &[String]) {
        self.all().retain(|(name, _)| !paths.contains(&format!("pages/{name}")));
    }

    fn all(&self) -> MutexGuard<'_, Waiting> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The field `text` is the name that the file had.
pub fn receive(visit: &Visit<'_>, bytes: &[u8]) -> Result<Reply> {
    // SVG is left out, since it can hold a script.
    let ending = match bytes {
        [0x89, b'P', b'N', b'G', ..] => "png",
        [0xFF, 0xD8, 0xFF, ..] => "jpg",
        [b'G', b'I', b'F', b'8', ..] => "gif",
        _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => "webp",
        _ if bytes.get(4..12) == Some(b"ftypavif") => "avif",
        _ => {
            return Err(refusal(
                "this is not a PNG, JPEG, GIF, WebP or AVIF image",
                "save it as one of those",
            )
            .into());
        }
    };
    let typed = visit.fields.text.rsplit_once('.').map_or(&*visit.fields.text, |(stem, _)| stem);
    let typed = String::from_iter(typed.chars().take(MAX_NAME_CHARS));
    let words =
        Vec::from_iter(typed.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let stem = words.iter().filter(|word| word.is_ascii()).map(|word| word.to_lowercase() + "-");
    let name = format!("{FOLDER}/{}{}.{ending}", String::from_iter(stem), revision(bytes));

    let mut waiting = visit.editing.uploads.all();
    waiting.retain(|(known, _)| *known != name);
    waiting.push_back((name.clone(), bytes.into()));
    while waiting.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > MAX_WAITING_BYTES {
        waiting.pop_front();
    }
    let file = visit
        .snapshot
        .site
        .pages()
        .iter()
        .find(|page| page.slug() == visit.fields.page)
        .and_then(|page| page.article().or(page.talk()));
    let depth = folder_of(file.map_or(&visit.fields.page, |file| file.path())).matches('/').count();
    Ok(Reply::Json(
        json!({"name": name, "markdown": format!("![{}]({})", words.join(" "), relative_link(depth, &name))}),
    ))
}
