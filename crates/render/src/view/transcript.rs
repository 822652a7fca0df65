//! The messages of an imported conversation.

use foldhash::HashMap;
use talkwiki_parser::transcript::{Role, Turn};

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
    let mut path_turns = Vec::new();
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
            is_progress: false,
            steps: 0,
        };
        let position = match parent {
            _ if !header.is_branch || path.is_empty() => {
                path.push(message);
                path_turns.push(turn);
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
    mark_progress(&mut path, &path_turns);
    path
}

/// Marks what leads up to each answer, where an agent spoke more than once. The first of them has their number.
fn mark_progress(path: &mut [Message<'_>], turns: &[&Turn]) {
    let mut start = 0;
    for (index, turn) in turns.iter().enumerate() {
        let next = turns[index + 1..]
            .iter()
            .take_while(|_| turn.header.role.is_speech())
            .find(|next| next.header.role.is_speech());
        let is_answer = turn.header.role == Role::Assistant;
        let goes_on = next.is_some_and(|next| {
            (next.header.role, &next.header.author) == (Role::Assistant, &turn.header.author)
        });
        if !turn.header.role.is_speech() || is_answer && goes_on && !is_document(turn) {
            continue;
        }
        let steps = &mut path[start..index];
        if steps.iter().any(|step| step.is_speech) {
            steps.iter_mut().for_each(|step| step.is_progress = true);
            steps[0].steps = steps.len();
        }
        start = index + 1;
    }
}

/// A plan or a document opens with its name in bold. Neither is progress, and nor is a picture.
fn is_document(turn: &Turn) -> bool {
    let text = turn.body.markdown();
    let title = text.split_once('\n').map_or("", |(first, _)| first);
    title.starts_with("**") && title.ends_with("**")
        || text.contains("![image](")
        || text.contains("**Plan**\n")
}

#[derive(Clone, Copy)]
enum Position {
    Path(usize),
    Branch(usize),
}
