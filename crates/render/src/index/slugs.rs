//! Gives each page its address.
//!
//! A `slug:` in front matter has first claim. Then come file names, and last the `index.md` and
//! `README.md` files, which ask for their folder's address. A page whose address is taken gets a
//! number, and a diagnostic.

use std::sync::Arc;

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, slug};

use super::Page;
use super::publish::Pair;
use crate::PageFile;
use crate::urls::{HOME, split_path};

pub(super) fn assign(pairs: Vec<Pair>, problems: &mut Vec<Diagnostic>) -> Vec<Page> {
    let files: Vec<&PageFile> = pairs.iter().map(|pair| &*pair.main).collect();
    let mut claims = Claims { owners: HashMap::default(), slugs: vec![None; files.len()] };
    claims.owners.reserve(files.len());
    let mut conflicts = Vec::new();

    for (position, file) in files.iter().enumerate() {
        problems.extend(check_explicit(file));
        if let Some(slug) = explicit(file)
            && let Err(owner) = claims.take(&slug, position)
        {
            conflicts.push((position, owner, slug, Code::AddressClash));
        }
    }
    let mut folder_claims = Vec::new();
    let mut plain = Vec::new();
    for (position, file) in files.iter().enumerate().filter(|(_, file)| explicit(file).is_none()) {
        match as_folder_page(file) {
            Some((rank, address)) => folder_claims.push((rank, position, address)),
            None => plain.push(position),
        }
    }
    folder_claims.sort_unstable();
    // An article keeps its address from a talk page that has no article.
    plain.sort_by_key(|&position| files[position].is_talk());
    let plain = plain.into_iter().map(|position| (position, None));
    let folder_pages =
        folder_claims.into_iter().map(|(_, position, address)| (position, Some(address)));
    for (position, folder) in plain.chain(folder_pages) {
        let key = &files[position].key;
        if folder.is_none_or(|folder| claims.take(&folder.into(), position).is_err())
            && let Err(owner) = claims.take(key, position)
        {
            conflicts.push((position, owner, Arc::clone(key), Code::Slug));
        }
    }

    for (position, owner, wanted, code) in conflicts {
        let mut numbered = (2..).map(|number| Arc::from(format!("{wanted}-{number}")));
        let slug = numbered.find(|slug| claims.take(slug, position).is_ok()).unwrap_or_default();
        let path = files[position].path();
        let other = files[owner].path();
        let message = format!("`{other}` and `{path}` both want the address `/{wanted}`");
        let hint = match code {
            Code::Slug => {
                format!("this one is published as `/{slug}`; rename it or give it a `slug:`")
            }
            _ => "change the `slug:` of one of them".to_owned(),
        };
        problems.push(Diagnostic::new(code, path, message, hint));
    }
    let slugs = claims.slugs.into_iter().map(Option::unwrap_or_default);
    pairs
        .into_iter()
        .zip(slugs)
        .map(|(Pair { main, talk }, slug)| Page {
            slug,
            main,
            talk,
            navigation_title: None,
            is_held_back: false,
            is_unlisted: false,
            is_shadowed: false,
        })
        .collect()
}

/// The addresses given out so far: the page of each, and the address of each page.
struct Claims {
    owners: HashMap<Arc<str>, usize>,
    slugs: Vec<Option<Arc<str>>>,
}

impl Claims {
    /// Gives `slug` to page `index`, or says which page has it.
    fn take(&mut self, slug: &Arc<str>, position: usize) -> Result<(), usize> {
        let owner = *self.owners.entry(Arc::clone(slug)).or_insert(position);
        if owner != position {
            return Err(owner);
        }
        self.slugs[position] = Some(Arc::clone(slug));
        Ok(())
    }
}

/// The address that `slug:` asks for, unless the file would get it anyway.
pub(super) fn explicit(file: &PageFile) -> Option<Arc<str>> {
    let name = last_segment(file.front_matter().slug.as_deref().filter(|_| !file.is_talk())?)?;
    let folder = split_path(&file.key).0;
    if as_folder_page(file).is_some()
        && (name == *file.file_name_key || name == split_path(folder).1)
    {
        return None;
    }
    Some(if folder.is_empty() { name } else { format!("{folder}/{name}") }.into())
}

fn last_segment(typed: &str) -> Option<String> {
    let name = slug(typed.trim_end_matches('/').rsplit(['/', '\\']).next()?);
    Some(name.trim_start_matches('.').to_owned()).filter(|name| !name.is_empty())
}

/// Reports a `slug:` with folders in it, which are ignored.
fn check_explicit(file: &PageFile) -> Option<Diagnostic> {
    let typed = file.front_matter().slug.as_deref().filter(|_| !file.is_talk())?;
    let whole = slug(typed.trim_matches('/'));
    let used = explicit(file).unwrap_or_else(|| Arc::clone(&file.key));
    let folder = as_folder_page(file).map(|_| split_path(&file.key).0);
    // Another tool's `slug` is a whole address, which has become a redirect.
    let redirects = file.front_matter().aliases.iter().any(|alias| alias == typed);
    if redirects
        || last_segment(typed).as_ref() == Some(&whole)
        || whole == *used
        || folder == Some(&whole)
    {
        return None;
    }
    let source = &file.document().source;
    Some(source.diagnostic(
        Code::Slug,
        file.front_matter().line_of(source, "slug"),
        format!("a slug names only the last segment of the address, so this page is `/{used}`"),
        "move the file to change its folder",
    ))
}

/// If `file` can be its folder's page, as `index.md` can: its rank among such files, and the
/// folder's address.
pub(super) fn as_folder_page(file: &PageFile) -> Option<(u8, &str)> {
    let folder = split_path(&file.key).0;
    let rank = match &*file.file_name_key {
        "index" | "_index" => 0,
        "home" if folder.is_empty() => 1,
        "readme" => 2,
        _ => return None,
    };
    Some((rank, if folder.is_empty() { HOME } else { folder }))
}
