//! Gives each page its address.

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
    let mut losers = Vec::new();

    for (index, file) in files.iter().enumerate() {
        problems.extend(check_explicit(file));
        if let Some(slug) = explicit(file)
            && let Err(owner) = claims.take(&slug, index)
        {
            losers.push((index, owner, slug, Code::AddressClash));
        }
    }
    let (mut folder_claims, mut plain) = (Vec::new(), Vec::new());
    for (index, file) in files.iter().enumerate().filter(|(_, file)| explicit(file).is_none()) {
        match folder_claim(file) {
            Some((rank, address)) => folder_claims.push((rank, index, address)),
            None => plain.push(index),
        }
    }
    folder_claims.sort_unstable();
    // An article keeps its address from a talk page that has no article.
    plain.sort_by_key(|&index| files[index].is_talk());
    let plain = plain.into_iter().map(|index| (index, None));
    for (index, folder) in plain.chain(folder_claims.into_iter().map(|(_, i, f)| (i, Some(f)))) {
        let key = &files[index].key;
        if folder.is_none_or(|folder| claims.take(&folder.into(), index).is_err())
            && let Err(owner) = claims.take(key, index)
        {
            losers.push((index, owner, Arc::clone(key), Code::Slug));
        }
    }

    for (index, owner, wanted, code) in losers {
        let mut numbered = (2..).map(|number| Arc::from(format!("{wanted}-{number}")));
        let slug = numbered.find(|slug| claims.take(slug, index).is_ok()).unwrap_or_default();
        let (path, other) = (files[index].path(), files[owner].path());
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
            is_withheld: false,
            is_unlisted: false,
            is_shadowed: false,
        })
        .collect()
}

struct Claims {
    owners: HashMap<Arc<str>, usize>,
    slugs: Vec<Option<Arc<str>>>,
}

impl Claims {
    /// Gives `slug` to page `index`, or says which page has it.
    fn take(&mut self, slug: &Arc<str>, index: usize) -> Result<(), usize> {
        let owner = *self.owners.entry(Arc::clone(slug)).or_insert(index);
        if owner != index {
            return Err(owner);
        }
        self.slugs[index] = Some(Arc::clone(slug));
        Ok(())
    }
}

/// The address that `slug:` asks for, unless the file would get it anyway.
pub(super) fn explicit(file: &PageFile) -> Option<Arc<str>> {
    let name = last_segment(file.fields().slug.as_deref().filter(|_| !file.is_talk())?)?;
    let folder = split_path(&file.key).0;
    if folder_claim(file).is_some() && (name == *file.name_key || name == split_path(folder).1) {
        return None;
    }
    Some(if folder.is_empty() { name } else { format!("{folder}/{name}") }.into())
}

fn last_segment(typed: &str) -> Option<String> {
    let name = slug(typed.trim_end_matches('/').rsplit(['/', '\\']).next()?);
    Some(name.trim_start_matches('.').to_owned()).filter(|name| !name.is_empty())
}

fn check_explicit(file: &PageFile) -> Option<Diagnostic> {
    let typed = file.fields().slug.as_deref().filter(|_| !file.is_talk())?;
    let whole = slug(typed.trim_matches('/'));
    let used = explicit(file).unwrap_or_else(|| Arc::clone(&file.key));
    let folder = folder_claim(file).map(|_| split_path(&file.key).0);
    if last_segment(typed).as_ref() == Some(&whole) || whole == *used || folder == Some(&whole) {
        return None;
    }
    let source = &file.document().source;
    Some(source.diagnostic(
        Code::Slug,
        file.fields().line_of(source, "slug"),
        format!("a slug names only the last segment of the address, so this page is `/{used}`"),
        "move the file to change its folder",
    ))
}

/// The address of the folder that `file` may stand for, and its rank among such files.
pub(super) fn folder_claim(file: &PageFile) -> Option<(u8, &str)> {
    let folder = split_path(&file.key).0;
    let rank = match &*file.name_key {
        "index" | "_index" => 0,
        "home" if folder.is_empty() => 1,
        "readme" => 2,
        _ => return None,
    };
    Some((rank, if folder.is_empty() { HOME } else { folder }))
}
