//! What notes have that conversations lack: namespaces, and links to the notes that they replace.

use std::collections::HashMap;

use talkwiki_transcripts::page::{self, Draft};
use talkwiki_transcripts::{Details, Note};

use super::shelf::Shelf;
use crate::edit::wikilink;

/// The id of the note that this one replaces.
pub fn superseded(details: &Details) -> Option<&str> {
    details.fields.get("supersedes")?.as_str()
}

/// `notes` with each after the one that it replaces.
pub fn in_order<T>(notes: Vec<(T, Note, Details)>) -> Vec<(T, Note, Details)> {
    let places: HashMap<_, _> =
        notes.iter().enumerate().map(|(place, (_, note, _))| (&*note.id, place)).collect();
    let (mut order, mut is_placed) = (Vec::new(), vec![false; notes.len()]);
    for newest in 0..notes.len() {
        let chain = std::iter::successors(Some(newest), |&place| {
            places.get(superseded(&notes[place].2)?).copied()
        });
        let unplaced = Vec::from_iter(
            chain.take_while(|&place| !std::mem::replace(&mut is_placed[place], true)),
        );
        order.extend(unplaced.into_iter().rev());
    }
    let mut notes = Vec::from_iter(notes.into_iter().map(Some));
    order.into_iter().filter_map(|place| notes[place].take()).collect()
}

/// The page of `note`. The first namespace to use an id has it alone, and others put their name before it.
pub fn draft(shelf: &Shelf<'_>, mut note: Note, details: &Details, is_public: bool) -> Draft {
    let namespace = details.fields.get("namespace");
    let qualified = |id: &str| Some(format!("{}/{id}", namespace?.as_str()?));
    if let Some(id) = superseded(details) {
        let replaced = qualified(id).and_then(|id| shelf.page(&id)).or_else(|| shelf.page(id));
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
    let is_anothers =
        |old: page::Existing| match page::details(&old.document).fields.get("namespace") {
            Some(other) => Some(other) != namespace,
            // It came from an export or a release that kept no namespace.
            None => {
                let is_of_same_time =
                    note.time.is_some() && old.document.front_matter.last_updated == note.time;
                !(is_of_same_time || draft.is_as_imported(&old) || draft.is_cut_from(&old))
            }
        };
    match qualified(&note.id)
        .filter(|id| shelf.path(id).is_some() || shelf.page(&note.id).is_some_and(is_anothers))
    {
        Some(id) => Draft::of_note(&Note { id, ..note }),
        None => draft,
    }
}
