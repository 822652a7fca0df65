//! Handles what notes have and conversations lack: namespaces, and links to the notes that they
//! replace.

use std::collections::HashMap;

use talkwiki_transcripts::page::{self, Draft};
use talkwiki_transcripts::{Details, Note};

use super::imported_pages::ImportedPages;
use crate::edit::wikilink;

/// The id of the note that this one replaces.
pub fn superseded_id(details: &Details) -> Option<&str> {
    details.fields.get("supersedes")?.as_str()
}

/// Sorts `notes` so that each comes after the one that it replaces.
pub fn oldest_first<T>(notes: Vec<(T, Note, Details)>) -> Vec<(T, Note, Details)> {
    let indices: HashMap<_, _> =
        notes.iter().enumerate().map(|(index, (_, note, _))| (&*note.id, index)).collect();
    let (mut order, mut is_placed) = (Vec::new(), vec![false; notes.len()]);
    for newest in 0..notes.len() {
        let chain = std::iter::successors(Some(newest), |&index| {
            indices.get(superseded_id(&notes[index].2)?).copied()
        });
        let unplaced = Vec::from_iter(
            chain.take_while(|&index| !std::mem::replace(&mut is_placed[index], true)),
        );
        order.extend(unplaced.into_iter().rev());
    }
    let mut notes = Vec::from_iter(notes.into_iter().map(Some));
    order.into_iter().filter_map(|index| notes[index].take()).collect()
}

/// Makes the page of `note`. The first namespace to use an id keeps it as it is, and any other gets
/// `namespace/id`.
pub fn draft(
    imported: &ImportedPages<'_>,
    mut note: Note,
    details: &Details,
    is_public: bool,
) -> Draft {
    let namespace = details.fields.get("namespace");
    let qualified = |id: &str| Some(format!("{}/{id}", namespace?.as_str()?));
    if let Some(id) = superseded_id(details) {
        let replaced =
            qualified(id).and_then(|id| imported.page(&id)).or_else(|| imported.page(id));
        // The title of a private note is private too.
        let replaced =
            replaced.filter(|old| !is_public || old.document.front_matter.held_back.is_none());
        let link = replaced.map(|old| {
            let path =
                old.document.source.path().trim_start_matches("pages/").trim_end_matches(".md");
            wikilink(path, path, old.document.front_matter.title.as_deref().unwrap_or(id))
        });
        note.text += &format!(
            "\n\nSupersedes {}.",
            link.unwrap_or_else(|| format!("the note `{}`", id.replace('`', "")))
        );
    }
    let draft = Draft::of_note(&note);
    let is_in_other_namespace =
        |old: page::Existing| match page::details(&old.document).fields.get("namespace") {
            Some(other) => Some(other) != namespace,
            // The page has no namespace, since its export or an earlier release kept none.
            None => {
                let is_of_same_time =
                    note.time.is_some() && old.document.front_matter.last_updated == note.time;
                !(is_of_same_time || draft.is_as_imported(&old) || draft.is_cut_from(&old))
            }
        };
    match qualified(&note.id).filter(|id| {
        imported.path(id).is_some() || imported.page(&note.id).is_some_and(is_in_other_namespace)
    }) {
        Some(id) => Draft::of_note(&Note { id, ..note }),
        None => draft,
    }
}
