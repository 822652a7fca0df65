//! Attached files. Each waits in memory until a text that shows it is saved, so an abandoned one
//! reaches no commit, and one for a private page is held back from the start.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::fields::Fields;
use crate::failure::{Result, refusal};
use crate::wiki::Wiki;

const MAX_WAITING_BYTES: usize = 100 << 20;

type Waiting = VecDeque<(String, Arc<[u8]>)>;

/// The files that wait, each with its path under `pages/`, the oldest first.
#[derive(Default)]
pub struct Uploads(Mutex<Waiting>);

impl Uploads {
    pub fn add(&self, name: String, bytes: &[u8]) {
        let mut waiting = self.all();
        waiting.retain(|(known, _)| *known != name);
        waiting.push_back((name, bytes.into()));
        while waiting.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > MAX_WAITING_BYTES {
            waiting.pop_front();
        }
    }

    pub fn waiting(&self, name: &str) -> Option<Arc<[u8]>> {
        self.all().iter().find(|(known, _)| known == name).map(|(_, bytes)| Arc::clone(bytes))
    }

    /// The files that a form's text shows and the wiki lacks, with their paths from its root.
    pub fn shown_in(
        &self,
        Fields { uploads, text, .. }: &Fields,
        wiki: &Wiki,
    ) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for name in uploads.split_whitespace().filter(|name| text.contains(name)) {
            let path = format!("pages/{name}");
            match self.waiting(name) {
                Some(bytes) => files.push((path, bytes.to_vec())),
                None if !name.contains("..") && wiki.file(&path).is_file() => {}
                None => {
                    return Err(refusal(
                        format!("the server no longer has the file `{name}`"),
                        "attach it again",
                    )
                    .into());
                }
            }
        }
        files.sort();
        files.dedup();
        Ok(files)
    }

    /// `paths` are from the wiki's root.
    pub fn forget(&self, paths: &[String]) {
        self.all().retain(|(name, _)| !paths.contains(&format!("pages/{name}")));
    }

    fn all(&self) -> MutexGuard<'_, Waiting> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
