//! Says which author an `@name` means.

use foldhash::HashMap;
use talkwiki_parser::markdown::{mention_of, names_in_mention};
use unicode_normalization::UnicodeNormalization;

use crate::Config;

/// The position of each author, by every spelling that mentions them. A spelling that would fit
/// several equally well has `None`.
pub(super) struct Spellings(HashMap<String, Option<usize>>);

impl Spellings {
    /// A name as it is signed wins over an address from `[authors]`, and that over the part of a
    /// signed address before its `@`.
    pub(super) fn of(names: &[&str], config: &Config) -> Self {
        let mut spellings = HashMap::default();
        let mut add = |spelling_of: &dyn Fn(&str) -> Option<String>| {
            let mut found = HashMap::default();
            for (position, name) in names.iter().enumerate() {
                let Some(spelling) = spelling_of(name) else { continue };
                found.entry(spelling).and_modify(|known| *known = None).or_insert(Some(position));
            }
            spellings.extend(found);
        };
        add(&|name| Some(mention_key(name.split_once('@')?.0)));
        add(&|name| {
            let address = config.address_of(name)?;
            (config.signature_of(address) == name).then(|| mention_key(address))
        });
        add(&|name| Some(mention_key(name)));
        Self(spellings)
    }

    /// The author whose name `typed` starts with, and that name's length there.
    pub(super) fn find(&self, typed: &str) -> Option<(usize, usize)> {
        let author = |name: &str| Some(((*self.0.get(&mention_key(name))?)?, name.len()));
        names_in_mention(typed).find_map(author)
    }
}

/// A key that is equal for a name and for a mention of it, however either is typed.
pub(crate) fn mention_key(name: &str) -> String {
    mention_of(name).to_lowercase().replace('’', "'").nfc().collect()
}
