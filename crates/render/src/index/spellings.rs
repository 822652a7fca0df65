//! One spelling for each output path, so that a site fits on a disk that ignores letter case.

use foldhash::HashMap;
use talkwiki_parser::disk_key;

/// By its key: the spelling of each file and folder, and whether it is a folder.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, (String, bool)>);

impl Spellings {
    /// `path`, in folders as they were first spelled, and numbered if it would be taken for another.
    pub(super) fn claim(&mut self, path: &str) -> String {
        let mut settled = String::new();
        let mut names = path.split('/').peekable();
        while let Some(name) = names.next() {
            let is_folder = names.peek().is_some();
            let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
            let numbered = (2..).map(|number| format!("{stem}-{number}{ending}"));
            let free = std::iter::once(name.to_owned()).chain(numbered).find_map(|name| {
                let wanted = [&*settled, &name].concat();
                let Some((known, holds_files)) = self.0.get(&disk_key(&wanted)) else {
                    self.0.insert(disk_key(&wanted), (wanted.clone(), is_folder));
                    return Some(wanted);
                };
                // Two outputs that ask for the very same path are a clash, which is reported.
                (is_folder && *holds_files || known == path).then(|| known.clone())
            });
            settled = free.unwrap_or_default() + if is_folder { "/" } else { "" };
        }
        settled
    }
}
