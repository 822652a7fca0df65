//! Builds the `article.messages` variable of an imported conversation.

use foldhash::HashMap;
use talkwiki_parser::transcript::{Role, Turn};

use super::model::Message;
use super::page_info::timestamp;
use super::talk::author;
use crate::file::Place;
use crate::index::{Index, Origin};
use crate::markdown::Renderer;

/// The messages of the main branch. Each other branch is attached to the message that it is an
/// alternative to.
pub(super) fn messages<'a>(index: &'a Index, origin: Origin<'a>) -> Vec<Message<'a>> {
    let turns = origin.file.document().turns();
    let mut main_branch: Vec<Message<'a>> = Vec::new();
    let mut main_turns = Vec::new();
    // For each other branch: the position on the main branch that it attaches to, and its messages.
    let mut branches: Vec<(usize, Vec<Message<'a>>)> = Vec::new();
    let mut known: HashMap<&str, (usize, Location)> = HashMap::default();
    // Warnings are dropped, since imported messages are not the author's to mend.
    let mut warnings = Vec::new();
    let mut renderer = Renderer::new(index, &mut warnings);
    for (position, turn) in turns.iter().enumerate() {
        let header = &turn.header;
        let parent = header.parent.as_deref().and_then(|id| known.get(id)).copied();
        let role = header.role.name();
        let names = [header.author.as_deref(), header.model.as_deref(), Some(role)];
        let shown = names
            .iter()
            .flatten()
            .find_map(|name| index.config.names.get(*name))
            .map(String::as_str);
        let name =
            shown.or(names[0]).unwrap_or_else(|| index.theme.string(&format!("role_{role}")));
        let message = Message {
            id: &turn.anchor,
            role,
            is_speech: header.role.is_speech(),
            author: author(index, name, false),
            model: header.model.as_deref(),
            time: header.time.map(|time| timestamp(index, time)),
            source_id: &header.id,
            parent_url: parent.map(|(parent, _)| format!("#{}", turns[parent].anchor)),
            content: renderer.render(origin, Place::Turn(position)).into(),
            branches: Vec::new(),
            is_progress: false,
            steps: 0,
        };
        let location = match parent {
            _ if !header.is_branch || main_branch.is_empty() => {
                main_branch.push(message);
                main_turns.push(turn);
                Location::Main(main_branch.len() - 1)
            }
            Some((parent, Location::Branch(branch)))
                if branches[branch]
                    .1
                    .last()
                    .is_some_and(|last| last.id == turns[parent].anchor) =>
            {
                branches[branch].1.push(message);
                Location::Branch(branch)
            }
            _ => {
                let attachment_point = match parent {
                    Some((_, Location::Main(attachment_point))) => attachment_point + 1,
                    Some((_, Location::Branch(branch))) => branches[branch].0,
                    None => 0,
                };
                branches.push((attachment_point, vec![message]));
                Location::Branch(branches.len() - 1)
            }
        };
        known.insert(&header.id, (position, location));
    }
    for (attachment_point, branch) in branches {
        let attachment_point = attachment_point.min(main_branch.len() - 1);
        main_branch[attachment_point].branches.push(branch);
    }
    mark_progress(&mut main_branch, &main_turns);
    main_branch
}

/// Marks the messages that lead up to an answer as progress, where an agent spoke more than once.
/// The first of them gets their count in `steps`.
fn mark_progress(main_branch: &mut [Message<'_>], turns: &[&Turn]) {
    let mut start = 0;
    for (position, turn) in turns.iter().enumerate() {
        let next = turns[position + 1..]
            .iter()
            .take_while(|_| turn.header.role.is_speech())
            .find(|next| next.header.role.is_speech());
        let is_answer = turn.header.role == Role::Assistant;
        let continues = next.is_some_and(|next| {
            (next.header.role, &next.header.author) == (Role::Assistant, &turn.header.author)
        });
        if !turn.header.role.is_speech() || is_answer && continues && !is_document(turn) {
            continue;
        }
        let steps = &mut main_branch[start..position];
        if steps.iter().any(|step| step.is_speech) {
            steps.iter_mut().for_each(|step| step.is_progress = true);
            steps[0].steps = steps.len();
        }
        start = position + 1;
    }
}

/// Whether `turn` is a plan, a document or a picture, none of which is progress. The first two open
/// with their name in bold.
fn is_document(turn: &Turn) -> bool {
    let text = turn.body.markdown();
    let title = text.split_once('\n').map_or("", |(first, _)| first);
    title.starts_with("**") && title.ends_with("**")
        || text.contains("![image](")
        || text.contains("**Plan**\n")
}

#[derive(Clone, Copy)]
enum Location {
    Main(usize),
    Branch(usize),
}
