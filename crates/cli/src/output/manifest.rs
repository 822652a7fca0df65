//! The list of the files in the output folder that talkwiki wrote, and so may replace or delete.
//!
//! The list may be uploaded with the site, where it must not give away unlisted pages, so it holds
//! hashes. A disk may respell a name, so those are of names in one case and Unicode form.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use talkwiki_parser::{Diagnostic, disk_key};

use crate::failure::IoContext;

const FILE: &str = "written";
/// The first release listed the paths themselves.
const PLAIN_FILE: &str = "outputs";

#[derive(Default)]
pub struct Manifest {
    /// How many outputs have each hash.
    counts: HashMap<u64, usize>,
}

impl Manifest {
    pub fn read(state: &Path) -> Self {
        let [hashed, plain] =
            [FILE, PLAIN_FILE].map(|name| fs::read_to_string(state.join(name)).unwrap_or_default());
        let hashes = hashed.lines().filter_map(|line| u64::from_str_radix(line, 16).ok());
        let mut counts = HashMap::new();
        hashes
            .chain(plain.lines().map(hash))
            .for_each(|hash| *counts.entry(hash).or_default() += 1);
        Self { counts }
    }

    /// Whether `path` was written by a build. This uses up its entry, so that a second file whose name
    /// differs only in case does not pass too.
    pub fn take(&mut self, path: &str) -> bool {
        self.counts
            .get_mut(&hash(path))
            .filter(|count| **count > 0)
            .map(|count| *count -= 1)
            .is_some()
    }

    pub fn write<'a>(state: &Path, paths: impl Iterator<Item = &'a str>) -> Result<(), Diagnostic> {
        let (list, draft) = (state.join(FILE), state.join("draft"));
        let text: String = paths.map(|path| format!("{:x}\n", hash(path))).collect();
        if !fs::read(&list).is_ok_and(|old| old == text.as_bytes()) {
            fs::write(&draft, text)
                .and_then(|()| fs::rename(&draft, &list))
                .cannot("write", &list)?;
        }
        // What cannot be removed now is removed by the next build.
        let _ = fs::remove_file(state.join(PLAIN_FILE));
        Ok(())
    }
}

fn hash(path: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(disk_key(path).as_bytes())
}
