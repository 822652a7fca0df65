//! Merges a conversation with the state of it that an earlier import saved. A message keeps its id,
//! and so its anchor.

use std::collections::{HashMap, HashSet, VecDeque};

use talkwiki_parser::transcript::{Header, Role};

use super::{Conversation, MISSING_IMAGE, Message, hash};

impl Conversation {
    /// Keeps, as other branches, what only an `earlier` state of the conversation has.
    /// Returns whether this state says anything that the earlier one did not.
    pub fn grow_from(&mut self, earlier: Self) -> bool {
        self.reuse_earlier_ids(&earlier);
        let mut only_earlier: HashMap<&str, &Message> =
            earlier.messages.iter().map(|old| (&*old.header.id, old)).collect();
        let (mut has_new_content, mut is_rearranged) = (false, false);
        let missing_images = |text: &str| text.matches(MISSING_IMAGE).count();
        for Message { header, text } in &mut self.messages {
            let Some(old) = only_earlier.remove(&*header.id) else {
                has_new_content = true;
                continue;
            };
            // A later export often lacks files, and one in another format lacks more.
            if missing_images(&old.text) < missing_images(text) {
                text.clone_from(&old.text);
            }
            header.time = header.time.or(old.header.time);
            header.model = header.model.take().or(old.header.model.clone());
            has_new_content |= !old.text.starts_with(&**text);
            is_rearranged |=
                (header.role, header.is_branch) != (old.header.role, old.header.is_branch);
        }
        // Tool calls and reasoning are numbered within their node, so one with a new id may only
        // have moved.
        let texts: HashSet<_> = self.messages.iter().map(|message| &message.text).collect();
        only_earlier.retain(|_, old| old.header.role.is_speech() || !texts.contains(&old.text));
        let kept = earlier.messages.iter().filter(|old| only_earlier.contains_key(&*old.header.id));
        self.messages.extend(kept.map(|old| Message {
            header: Header { is_branch: true, ..old.header.clone() },
            text: old.text.clone(),
        }));
        // An older export, which lacks some messages, must not undo a change of the canonical path.
        has_new_content || is_rearranged && only_earlier.is_empty()
    }

    /// Gives each message the id that the same message has in `earlier`, where another format gave
    /// it another.
    fn reuse_earlier_ids(&mut self, earlier: &Self) {
        fn ids(conversation: &Conversation) -> HashSet<&str> {
            conversation.messages.iter().map(|message| &*message.header.id).collect()
        }
        let (own_ids, old_ids) = (ids(self), ids(earlier));
        let mut unmatched: HashMap<_, VecDeque<_>> = HashMap::new();
        for Message { header, text } in
            earlier.path().filter(|old| !own_ids.contains(&*old.header.id))
        {
            unmatched.entry((header.role.name(), text)).or_default().push_back(&header.id);
        }
        let new = self.path().filter(|message| !old_ids.contains(&*message.header.id));
        let earlier_ids: HashMap<_, _> = new
            .filter_map(|Message { header, text }| {
                let old = unmatched.get_mut(&(header.role.name(), text))?.pop_front()?;
                Some((header.id.clone(), old.clone()))
            })
            .collect();
        for Message { header, .. } in &mut self.messages {
            for id in std::iter::once(&mut header.id).chain(&mut header.parent) {
                if let Some(old) = earlier_ids.get(id) {
                    id.clone_from(old);
                }
            }
        }
    }

    /// Like [`Self::grow_from`], for a log that is exported piece by piece. The messages of both
    /// are joined into one thread, in order of time.
    pub fn continue_from(&mut self, earlier: Self) -> bool {
        let mut messages = earlier.messages;
        let was_forked = messages.iter().any(|old| old.header.is_branch);
        messages.sort_by_key(|old| old.header.time);
        // A client that sends its history again has it saved again, with a new time.
        let repeated =
            self.messages.iter().zip(&messages).take_while(|(new, old)| new.text == old.text);
        let repeated_roles = Vec::from_iter(repeated.map(|(new, _)| new.header.role));
        let last_answer = repeated_roles.iter().rposition(|&role| role == Role::Assistant);
        let resent = last_answer.map_or(0, |last| last + 1);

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
        let has_new_content = messages.len() > count;
        messages.sort_by_key(|message| message.header.time);
        let mut previous = None;
        for Message { header, .. } in &mut messages {
            (header.parent, header.is_branch) = (previous.replace(header.id.clone()), false);
        }
        self.messages = messages;
        has_new_content || was_forked
    }
}
