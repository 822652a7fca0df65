//! The messages of an imported conversation.

use foldhash::HashMap;

use super::frame::moment;
use super::model::Message;
use super::talk::author;
use crate::file::Place;
use crate::index::{Index, Origin};
use crate::markdown::Renderer;

/// The canonical path. Each other branch hangs from the message that it could have replaced.
pub(super) fn messages<'a>(wiki: &'a Index, origin: Origin<'a>) -> Vec<Message<'a>> {
    let turns = origin.file.document().turns();
    let mut path: Vec<Message<'a>> = Vec::new();
    // For each branch: its place on the path, and its messages.
    let mut branches: Vec<(usize, Vec<Message<'a>>)> = Vec::new();
    let mut known: HashMap<&str, (usize, Position)> = HashMap::default();
    // Nobody can be asked to mend what a model once wrote.
    let mut warnings = Vec::new();
    let mut renderer = Renderer::new(wiki, &mut warnings);
    for (index, turn) in turns.iter().enumerate() {
        let header = &turn.header;
        let parent = header.parent.as_deref().and_then(|id| known.get(id)).copied();
        let role = header.role.name();
        let names = [header.author.as_deref(), header.model.as_deref(), Some(role)];
        let shown = names
            .iter()
            .flatten()
            .find_map(|name| wiki.config.names.get(*name))
            .map(String::as_str);
        let name = shown.or(names[0]).unwrap_or_else(|| wiki.theme.string(&format!("role_{role}")));
        let message = Message {
            id: &turn.anchor,
            role,
            is_speech: header.role.is_speech(),
            author: author(wiki, name, false),
            model: header.model.as_deref(),
            time: header.time.map(|time| moment(wiki, time)),
            source_id: &header.id,
            parent_url: parent.map(|(parent, _)| format!("#{}", turns[parent].anchor)),
            content: renderer.render(origin, Place::Turn(index)).into(),
            branches: Vec::new(),
        };
        let position = match parent {
            _ if !header.is_branch || path.is_empty() => {
                path.push(message);
                Position::Path(path.len() - 1)
            }
            Some((parent, Position::Branch(branch)))
                if branches[branch]
                    .1
                    .last()
                    .is_some_and(|last| last.id == turns[parent].anchor) =>
            {
                branches[branch].1.push(message);
                Position::Branch(branch)
            }
            _ => {
                let place = match parent {
                    Some((_, Position::Path(place))) => place + 1,
                    Some((_, Position::Branch(branch))) => branches[branch].0,
                    None => 0,
                };
                branches.push((place, vec![message]));
                Position::Branch(branches.len() - 1)
            }
        };
        known.insert(&header.id, (index, position));
    }
    for (place, branch) in branches {
        let place = place.min(path.len() - 1);
        path[place].branches.push(branch);
    }
    path
}

#[derive(Clone, Copy)]
enum Position {
    Path(usize),
    Branch(usize),
}
