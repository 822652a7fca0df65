//! Works out which of the pages' `aliases:` become redirects.

use std::collections::BTreeMap;

use talkwiki_parser::{Code, Diagnostic, Severity};

use super::{Index, PageId, Side};
use crate::file::{page_key, path_slug};
use crate::urls::{decode, join};

/// An address that redirects.
pub(crate) struct Alias {
    pub address: String,
    pub page: PageId,
    pub side: Side,
}

/// The address of an alias, slugged as a page's name would be.
pub(super) fn address(typed: &str) -> String {
    path_slug(&page_key(&join("", typed)).0)
}

impl Index {
    /// The aliases that were typed as addresses, such as `/Docs/Old/`, exactly as typed. `aliases`
    /// has only their slugged forms.
    pub(crate) fn typed_aliases(&self, aliases: &[Alias]) -> Vec<Alias> {
        let owners: BTreeMap<_, _> =
            aliases.iter().map(|alias| (&*alias.address, alias.page)).collect();
        let mut found = Vec::new();
        for (id, page) in self.pages.iter().enumerate() {
            for typed in page.article().map_or(&[][..], |article| &article.front_matter().aliases) {
                let usual = address(typed);
                let path = decode(typed.trim_start_matches('/'));
                let is_own = usual == *page.slug || owners.get(&*usual) == Some(&id);
                let is_new =
                    !path.is_empty() && *path != usual && *path != format!("{}.html", page.slug);
                let is_plain =
                    path.trim_end_matches('/') == join("", &path) && !path.contains(['?', '#']);
                if (typed.contains('/') || typed.ends_with(".html")) && is_own && is_new && is_plain
                {
                    let folder =
                        path.strip_suffix("index.html").filter(|folder| folder.ends_with('/'));
                    let folder = folder
                        .filter(|folder| self.page_at(folder.trim_end_matches('/')).is_none());
                    let addresses = std::iter::once(&*path).chain(folder).map(str::to_owned);
                    found.extend(addresses.map(|address| Alias {
                        address,
                        page: id,
                        side: Side::Article,
                    }));
                }
            }
        }
        found
    }

    /// The aliases whose addresses are free. The others are reported, because a host redirects even
    /// where a file exists.
    pub(crate) fn aliases(
        &self,
        is_taken: impl Fn(&str) -> bool,
        problems: &mut Vec<Diagnostic>,
    ) -> Vec<Alias> {
        let mut owners: BTreeMap<String, PageId> = BTreeMap::new();
        for (id, page) in self.pages.iter().enumerate() {
            let fields = page.main.front_matter();
            let source = &page.main.document().source;
            for typed in page.article().map_or(&[][..], |_| &fields.aliases) {
                let path = join("", typed);
                let address = address(typed);
                let fault = if address == *page.slug || owners.get(&address) == Some(&id) {
                    continue;
                } else if path.is_empty() || path.starts_with("..") || address.len() > 200 {
                    "is not an address on this site".to_owned()
                } else if let Some(&other) = owners.get(&address) {
                    format!("also belongs to `{}`", self.pages[other].main.path())
                } else if is_taken(&address) {
                    "is the address of something else".to_owned()
                } else {
                    owners.insert(address, id);
                    continue;
                };
                let message = format!("the alias `{typed}` {fault}, so it does not redirect here");
                let line = fields.line_of(source, "aliases");
                let mut problem =
                    source.diagnostic(Code::Alias, line.clone(), message, "remove or change it");
                // The rest are addresses that the page had under another tool.
                if line.is_empty() && fields.line_of(source, "alias").is_empty() {
                    problem.severity = Severity::Note;
                }
                problems.push(problem);
            }
        }
        let mut aliases = Vec::new();
        for (address, page) in owners {
            let talk = format!("{address}.talk");
            aliases.push(Alias { address, page, side: Side::Article });
            if self.pages[page].talk.is_some() && !is_taken(&talk) {
                aliases.push(Alias { address: talk, page, side: Side::Talk });
            }
        }
        aliases
    }
}
