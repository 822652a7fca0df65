//! Warns of files that are pointers of Git LFS, as they are in a clone that was made without it.

use std::fs;

use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::Site;

use crate::wiki::Wiki;

const POINTER_START: &str = "version https://git-lfs.github.com/spec/v1";
/// The format's own limit on the size of a pointer.
const MAX_POINTER_BYTES: u64 = 1024;

/// Checks the file at `path`, which has `size` bytes and is copied into the site.
pub fn check_copy(wiki: &Wiki, path: &str, size: u64) -> Option<Diagnostic> {
    let text = (size < MAX_POINTER_BYTES).then(|| fs::read_to_string(wiki.file(path)).ok())??;
    check(path, &text)
}

pub fn check_pages(site: &Site) -> impl Iterator<Item = Diagnostic> {
    let files = site.pages().iter().flat_map(|page| page.article().into_iter().chain(page.talk()));
    files.filter_map(|file| check(file.path(), file.document().source.text()))
}

fn check(path: &str, text: &str) -> Option<Diagnostic> {
    let message = "this is a pointer of Git LFS, and is published in place of the file itself";
    let hint = "run `git lfs pull` first, or set `lfs: true` for actions/checkout";
    let is_pointer = text.starts_with(POINTER_START) && text.contains("\noid sha256:");
    is_pointer.then(|| Diagnostic::new(Code::MissingAttachment, path, message, hint))
}
