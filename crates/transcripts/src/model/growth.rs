//! Joins a conversation with an earlier state of it. A message keeps its id, and so its anchor.

use std::collections::{HashMap, HashSet, VecDeque};

use talkwiki_parser::transcript::{Header, Role};

use super::{Conversation, MISSING_IMAGE, Message, hash};

impl Conversation {
    /// Keeps, as other branches, what only an `earlier` state of the conversation has.
    /// Returns whether this state says anything that the earlier one did not.
    pub fn grow_from(&mut self, earlier: Self) -> bool {
        self.adopt_ids(&earlier);
        let mut only_earlier: HashMap<&str, &Message> =
            earlier.messages.iter().map(|old| (&*old.header.id, old)).collect();
        let (mut has_grown, mut is_rearranged) = (false, false);
        let missing = |text: &str| text.matches(MISSING_IMAGE).count();
        for Message { header, text } in &mut self.messages {
            let Some(old) = only_earlier.remove(&*header.id) else {
                has_grown = true;
                continue;
            };
            // A later export often lacks files, and one in another format lacks more.
            if missing(&old.text) < missing(text) {
                text.clone_from(&old.text);
            }
            header.time = header.time.or(old.header.time);
            header.model = header.model.take().or(old.header.model.clone());
            has_grown |= !old.text.starts_with(&**text);
            is_rearranged |=
                (header.role, header.is_branch) != (old.header.role, old.header.is_branch);
        }
        // Machinery is numbered within its message, so it may only have moved.
        let texts: HashSet<_> = self.messages.iter().map(|message| &message.text).collect();
        only_earlier.retain(|_, old| old.header.role.is_speech() || !texts.contains(&old.text));
        let kept = earlier.messages.iter().filter(|old| only_earlier.contains_key(&*old.header.id));
        self.messages.extend(kept.map(|old| Message {
            header: Header { is_branch: true, ..old.header.clone() },
            text: old.text.clone(),
        }));
        // An older export, which lacks messages, must not turn the path back.
        has_grown || is_rearranged && only_earlier.is_empty()
    }

    /// Gives a message the id that it had in `earlier`, if another format or record named it there.
    fn adopt_ids(&mut self, earlier: &Self) {
        fn ids(conversation: &Conversation) -> HashSet<&str> {
            conversation.messages.iter().map(|message| &*message.header.id).collect()
        }
        let (own_ids, old_ids) = (ids(self), ids(earlier));
        let mut unclaimed: HashMap<_, VecDeque<_>> = HashMap::new();
        for Message { header, text } in
            earlier.path().filter(|old| !own_ids.contains(&*old.header.id))
        {
            unclaimed.entry((header.role.name(), text)).or_default().push_back(&header.id);
        }
        let new = self.path().filter(|message| !old_ids.contains(&*message.header.id));
        let adopted: HashMap<_, _> = new
            .filter_map(|Message { header, text }| {
                let old = unclaimed.get_mut(&(header.role.name(), text))?.pop_front()?;
                Some((header.id.clone(), old.clone()))
            })
            .collect();
        for Message { header, .. } in &mut self.messages {
            for id in std::iter::once(&mut header.id).chain(&mut header.parent) {
                adopted.get(id).inspect(|old| id.clone_from(old));
            }
        }
    }

    /// Like [`Self::grow_from`], for a log that is exported piece by piece: one thread, by time.
    pub fn continue_from(&mut self, earlier: Self) -> bool {
        let mut messages = earlier.messages;
        let was_forked = messages.iter().any(|old| old.header.is_branch);
        messages.sort_by_key(|old| old.header.time);
        // A client that sends its history again has it saved again, with a new time.
        let resent =
            self.messages.iter().zip(&messages).take_while(|(new, old)| new.text == old.text);
        let resent = Vec::from_iter(resent.map(|(new, _)| new.header.role));
        let resent =
            resent.iter().rposition(|&role| role == Role::Assistant).map_or(0, |last| last + 1);

        let key =
            |Message { header, text }: &Message| (header.time, header.role.name(), hash(text));
        let known: HashSet<_> = messages.iter().map(key).collect();
        let mut ids: HashSet<_> = messages.iter().map(|old| old.header.id.clone()).collect();
        let count = messages.len();
        for mut new in self.messages.drain(..).skip(resent).filter(|new| !known.contains(&key(new)))
        {
            while !ids.insert(new.header.id.clone()) {
                new.header.id = hash(&new.header.id);
            }
            messages.push(new);
        }
        let has_grown = messages.len() > count;
        messages.sort_by_key(|message| message.header.time);
        let mut previous = None;
        for Message { header, .. } in &mut messages {
            (header.parent, header.is_branch) = (previous.replace(header.id.clone()), false);
        }
        self.messages = messages;
        has_grown || was_forked
    }
}
