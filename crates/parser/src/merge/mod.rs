//! A three-way merge by topic and post.
//!
//! Each version becomes a [`tree`]. Nodes are matched to the base's, what either side added is
//! kept, and only two different changes to one leaf conflict.

mod tree;

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::saved::SavedFile;
use crate::{Diagnostic, Document};
use tree::{Content, Leaf, Node};

/// The outcome of a merge.
#[derive(Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The file, saved as ours was.
    pub bytes: Vec<u8>,
    /// Whether it holds conflict markers.
    pub has_conflicts: bool,
    /// The old and new id of each topic that lost its id to another of the same subject.
    pub renumbered: Vec<(String, String)>,
}

/// Merges two versions of a talk file. `base` is empty if both sides created it.
///
/// The error says why a version could not be read.
pub fn merge(base: &[u8], ours: &[u8], theirs: &[u8]) -> Result<Merged, Diagnostic> {
    let parse = |name: &str, bytes: &[u8]| {
        let document = Document::parse(&format!("{name}.talk.md"), bytes);
        let fatal = document.diagnostics.iter().find(|problem| problem.code.is_fatal()).cloned();
        fatal.map_or(Ok(document), Err)
    };
    let versions = [parse("base", base)?, parse("ours", ours)?, parse("theirs", theirs)?];
    let trees = versions.each_ref().map(Node::of);
    // The pieces of one side can change how the other's are read, as a signed post claims an
    // unsigned one above it. The other order may avoid that.
    let attempts = [false, true].into_iter().map(|theirs_first| {
        let mut merger = Merger { theirs_first, has_conflicts: false };
        let merged = merger.node(Some(&trees[0]), &trees[1], &trees[2]);
        let text = merged.text();
        let holds = merger.has_conflicts
            || parse("merged", text.as_bytes())
                .is_ok_and(|read| Node::of(&read).says_the_same(&merged));
        holds.then_some((text, merger.has_conflicts))
    });
    let whole_conflict = || (conflict(&trees[1].text(), &trees[2].text()), true);
    let (text, has_conflicts) = attempts.flatten().next().unwrap_or_else(whole_conflict);
    let renumbered = renumbered(&versions[1..], &parse("merged", text.as_bytes())?);
    Ok(Merged { bytes: SavedFile::new(ours).like(&text), has_conflicts, renumbered })
}

fn renumbered(sides: &[Document], merged: &Document) -> Vec<(String, String)> {
    fn ids(document: &Document) -> impl Iterator<Item = (impl std::hash::Hash + Eq, &String)> {
        let topics = document.talk().into_iter().flat_map(|talk| &talk.topics);
        topics.map(|topic| {
            ((topic.subject.markdown(), topic.posts.first().map(tree::identity)), &topic.id)
        })
    }
    let mut now: HashMap<_, Vec<_>> = HashMap::default();
    ids(merged).for_each(|(topic, id)| now.entry(topic).or_default().push(id));
    let changed = sides.iter().flat_map(ids).filter_map(|(topic, old)| {
        let ids = now.get(&topic).filter(|ids| !ids.contains(&old))?;
        Some((old.clone(), ids[0].clone()))
    });
    changed.collect()
}

struct Merger {
    /// Whose additions come first where both added at one place.
    theirs_first: bool,
    has_conflicts: bool,
}

/// One child of the merged node, by its index in each version.
#[derive(Clone, Copy, Default)]
struct Slot {
    base: Option<usize>,
    sides: [Option<usize>; 2],
}

impl Merger {
    fn node(&mut self, base: Option<&Node>, ours: &Node, theirs: &Node) -> Node {
        let base = base.map(|node| &node.content);
        let content = match (&ours.content, &theirs.content) {
            (ours, theirs) if ours == theirs || base == Some(theirs) => ours.clone(),
            (ours, theirs) if base == Some(ours) => theirs.clone(),
            (Content::Branch(ours), Content::Branch(theirs)) => {
                let base =
                    if let Some(Content::Branch(children)) = base { &children[..] } else { &[] };
                Content::Branch(self.children(base, [ours, theirs]))
            }
            (
                Content::Leaf { kind, gap, text },
                Content::Leaf { kind: their_kind, gap: their_gap, text: their_text },
            ) => {
                let (base_gap, base_text) = if let Some(Content::Leaf { gap, text, .. }) = base {
                    (&**gap, &**text)
                } else {
                    ("", "")
                };
                let text = self.text(base_text, (*kind, text), (*their_kind, their_text));
                // A gap can hold a `Status:` line.
                let is_theirs = gap == base_gap
                    || gap.trim().is_empty()
                        && !their_gap.trim().is_empty()
                        && their_gap != base_gap;
                let is_contested = !is_theirs
                    && their_gap != base_gap
                    && their_gap != gap
                    && their_gap.contains(char::is_alphanumeric);
                let kept = if is_theirs { their_gap } else { gap };
                let gap = if is_contested { self.conflict(gap, their_gap) } else { kept.clone() };
                Content::Leaf { kind: *kind, gap, text }
            }
            _ => return self.conflicting(Some(ours), Some(theirs)),
        };
        Node { keys: ours.keys.clone(), content }
    }

    fn text(
        &mut self,
        base: &str,
        (kind, ours): (Leaf, &str),
        (their_kind, theirs): (Leaf, &str),
    ) -> String {
        match (kind, their_kind) {
            _ if ours == theirs || theirs == base => ours.to_owned(),
            _ if ours == base => theirs.to_owned(),
            (Leaf::LastUpdated(Some(our_time)), Leaf::LastUpdated(Some(their_time))) => {
                if our_time < their_time { theirs } else { ours }.to_owned()
            }
            (Leaf::Introduction, _) => {
                diffy::merge(base, ours, theirs).unwrap_or_else(|_| self.conflict(ours, theirs))
            }
            _ => self.conflict(ours, theirs),
        }
    }

    fn children(&mut self, base: &[Node], sides: [&[Node]; 2]) -> Vec<Node> {
        let mut merged = Vec::new();
        for slot in self.slots(base, sides) {
            let base = slot.base.map(|index| &base[index]);
            match [0, 1].map(|side| slot.sides[side].map(|index| &sides[side][index])) {
                [Some(ours), Some(theirs)] => merged.push(self.node(base, ours, theirs)),
                [Some(added), None] | [None, Some(added)] if base.is_none() => {
                    merged.push(added.clone())
                }
                [Some(kept), None] | [None, Some(kept)]
                    if base.is_some_and(|base| base.says_the_same(kept)) => {}
                // One side deleted what the other changed or answered.
                [ours, theirs] => merged.push(self.conflicting(ours, theirs)),
            }
        }
        merged
    }

    /// The children of both sides in one order.
    fn slots(&self, base: &[Node], sides: [&[Node]; 2]) -> Vec<Slot> {
        let in_base = sides.map(|side| pair(side, base, usize::MAX, |_| true, |_| true));
        let mut twins = pair(
            sides[0],
            sides[1],
            1,
            |ours| in_base[0][ours].is_none(),
            |theirs| in_base[1][theirs].is_none(),
        );
        let theirs_of: HashMap<_, _> = in_base[1]
            .iter()
            .enumerate()
            .filter_map(|(theirs, base)| Some(((*base)?, theirs)))
            .collect();
        for (twin, base) in twins.iter_mut().zip(&in_base[0]) {
            *twin = twin.or(base.and_then(|base| theirs_of.get(&base).copied()));
        }
        let ours_of: HashMap<_, _> = twins
            .iter()
            .enumerate()
            .filter_map(|(ours, theirs)| Some(((*theirs)?, ours)))
            .collect();
        let slot = |side: usize, index: usize| Slot {
            base: in_base[side][index],
            sides: if side == 0 {
                [Some(index), twins[index]]
            } else {
                [ours_of.get(&index).copied(), Some(index)]
            },
        };

        // The side that moved things leads. The other's own children go after the last shared one
        // before them, and after what the leader added there.
        let has_moved = |side: usize| !in_base[side].iter().flatten().is_sorted();
        let leader = usize::from(if has_moved(0) == has_moved(1) {
            self.theirs_first
        } else {
            has_moved(1)
        });
        let mut followers: HashMap<Option<usize>, Vec<Slot>> = HashMap::default();
        let mut anchor = None;
        for slot in (0..sides[1 - leader].len()).map(|index| slot(1 - leader, index)) {
            match slot.sides[leader] {
                Some(shared) => anchor = Some(shared),
                None => followers.entry(anchor).or_default().push(slot),
            }
        }
        let mut slots = Vec::new();
        let mut waiting = followers.remove(&None).unwrap_or_default();
        for index in 0..sides[leader].len() {
            let slot = slot(leader, index);
            if slot.sides[1 - leader].is_some() {
                slots.append(&mut waiting);
                waiting = followers.remove(&Some(index)).unwrap_or_default();
            }
            slots.push(slot);
        }
        slots.append(&mut waiting);
        slots
    }

    fn conflicting(&mut self, ours: Option<&Node>, theirs: Option<&Node>) -> Node {
        let [ours, theirs] = [ours, theirs].map(|node| node.map(Node::text).unwrap_or_default());
        Node {
            keys: Vec::new(),
            content: Content::Leaf {
                kind: Leaf::Other,
                gap: String::new(),
                text: self.conflict(&ours, &theirs),
            },
        }
    }

    fn conflict(&mut self, ours: &str, theirs: &str) -> String {
        self.has_conflicts = true;
        conflict(ours, theirs)
    }
}

/// For each of `nodes`, the one of `others` that it is a version of, by its first `levels` keys.
fn pair(
    nodes: &[Node],
    others: &[Node],
    levels: usize,
    is_free: impl Fn(usize) -> bool,
    is_other_free: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let (mut pairs, mut is_taken) = (vec![None; nodes.len()], vec![false; others.len()]);
    for level in 0..nodes.iter().map(|node| node.keys.len()).max().unwrap_or(0).min(levels) {
        let mut free: HashMap<&str, VecDeque<usize>> = HashMap::default();
        for (index, other) in
            others.iter().enumerate().filter(|&(index, _)| !is_taken[index] && is_other_free(index))
        {
            other
                .keys
                .get(level)
                .filter(|key| !key.is_empty())
                .inspect(|key| free.entry(key).or_default().push_back(index));
        }
        for (index, node) in nodes.iter().enumerate().filter(|&(index, _)| is_free(index)) {
            pairs[index] =
                pairs[index].or_else(|| free.get_mut(node.keys.get(level)?.as_str())?.pop_front());
            pairs[index].inspect(|&other| is_taken[other] = true);
        }
    }
    pairs
}

/// Git's markers around the lines in which two texts differ.
fn conflict(ours: &str, theirs: &str) -> String {
    let [ours, theirs] = [ours, theirs].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let before = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let after = ours[before..]
        .iter()
        .rev()
        .zip(theirs[before..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let own = |lines: &[&str]| lines[before..lines.len() - after].concat();
    let (head, tail) = (ours[..before].concat(), ours[ours.len() - after..].concat());
    format!("{head}<<<<<<< ours\n{}=======\n{}>>>>>>> theirs\n{tail}", own(&ours), own(&theirs))
}
