//! Makes output paths unique on disks that ignore letter case.

use foldhash::HashMap;
use talkwiki_parser::disk_key;

/// For each path in its case-folded form: how it is spelled, and whether it is a folder.
#[derive(Default)]
pub(super) struct UniquePaths(HashMap<String, (String, bool)>);

impl UniquePaths {
    /// Registers `path`, and returns the path to use. Its folders keep their first spelling, and a
    /// name that collides with another gets a number.
    pub(super) fn claim(&mut self, path: &str) -> String {
        let mut unique = String::new();
        let mut names = path.split('/').peekable();
        while let Some(name) = names.next() {
            let is_folder = names.peek().is_some();
            let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
            let numbered = (2..).map(|number| format!("{stem}-{number}{ending}"));
            let free = std::iter::once(name.to_owned()).chain(numbered).find_map(|name| {
                let wanted = [&*unique, &name].concat();
                let Some((known, is_known_folder)) = self.0.get(&disk_key(&wanted)) else {
                    self.0.insert(disk_key(&wanted), (wanted.clone(), is_folder));
                    return Some(wanted);
                };
                // Folders are shared. An exact duplicate gets no number, so that it is reported as a clash.
                (is_folder && *is_known_folder || known == path).then(|| known.clone())
            });
            unique = free.unwrap_or_default() + if is_folder { "/" } else { "" };
        }
        unique
    }
}
