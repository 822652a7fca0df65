//! Merges two versions of a talk file against their common base, by topic and by post.
//!
//! 1. Each version is split into a [`tree`] of topics, posts and trailers.
//! 2. The children of each node are matched across the versions. What either side added is kept,
//!    and only two different changes to one leaf conflict.
//! 3. The result is parsed again, to check that it still means what its pieces did.

mod tree;

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::file_format::SavedFile;
use crate::{Diagnostic, Document};
use tree::{Content, LeafKind, Node};

/// The outcome of a merge.
#[derive(Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The merged file, in the encoding and with the line ends of our version.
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
    // One side's additions can change how the other's are parsed, as when a signed post takes in an
    // unsigned one above it. So if the first order fails, the other is tried.
    let attempts = [false, true].into_iter().map(|theirs_first| {
        let mut merger = Merger { theirs_first, has_conflicts: false };
        let merged = merger.merge_node(Some(&trees[0]), &trees[1], &trees[2]);
        let text = merged.text();
        let is_sound = merger.has_conflicts
            || parse("merged", text.as_bytes())
                .is_ok_and(|read| Node::of(&read).has_same_text(&merged));
        is_sound.then_some((text, merger.has_conflicts))
    });
    let whole_conflict = || (with_conflict_markers(&trees[1].text(), &trees[2].text()), true);
    let (text, has_conflicts) = attempts.flatten().next().unwrap_or_else(whole_conflict);
    let renumbered = renumbered_topics(&versions[1..], &parse("merged", text.as_bytes())?);
    Ok(Merged { bytes: SavedFile::new(ours).replace_all(&text), has_conflicts, renumbered })
}

/// The old and the new id of each topic of `sides` whose id is different in `merged`.
fn renumbered_topics(sides: &[Document], merged: &Document) -> Vec<(String, String)> {
    fn ids(document: &Document) -> impl Iterator<Item = (impl std::hash::Hash + Eq, &String)> {
        let topics = document.talk().into_iter().flat_map(|talk| &talk.topics);
        topics.map(|topic| {
            (
                (topic.subject.markdown(), topic.posts.first().map(tree::signature_and_body)),
                &topic.id,
            )
        })
    }
    let mut merged_ids: HashMap<_, Vec<_>> = HashMap::default();
    ids(merged).for_each(|(topic, id)| merged_ids.entry(topic).or_default().push(id));
    let changed = sides.iter().flat_map(ids).filter_map(|(topic, old)| {
        let ids = merged_ids.get(&topic).filter(|ids| !ids.contains(&old))?;
        Some((old.clone(), ids[0].clone()))
    });
    changed.collect()
}

struct Merger {
    /// Whether their additions come before ours, where both sides added at one place.
    theirs_first: bool,
    has_conflicts: bool,
}

/// One child of a merged node, as its index in each version that has it.
#[derive(Clone, Copy, Default)]
struct MatchedChild {
    base: Option<usize>,
    /// Our index, and theirs.
    sides: [Option<usize>; 2],
}

impl Merger {
    fn merge_node(&mut self, base: Option<&Node>, ours: &Node, theirs: &Node) -> Node {
        let base = base.map(|node| &node.content);
        let content = match (&ours.content, &theirs.content) {
            (ours, theirs) if ours == theirs || base == Some(theirs) => ours.clone(),
            (ours, theirs) if base == Some(ours) => theirs.clone(),
            (Content::Branch(ours), Content::Branch(theirs)) => {
                let base =
                    if let Some(Content::Branch(children)) = base { &children[..] } else { &[] };
                Content::Branch(self.merge_children(base, [ours, theirs]))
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
                let text = self.merge_text(base_text, (*kind, text), (*their_kind, their_text));
                // The gap before a leaf can hold a `Status:` line, so it is merged too.
                let takes_theirs = gap == base_gap
                    || gap.trim().is_empty()
                        && !their_gap.trim().is_empty()
                        && their_gap != base_gap;
                let is_contested = !takes_theirs
                    && their_gap != base_gap
                    && their_gap != gap
                    && their_gap.contains(char::is_alphanumeric);
                let kept = if takes_theirs { their_gap } else { gap };
                let gap = if is_contested { self.conflict(gap, their_gap) } else { kept.clone() };
                Content::Leaf { kind: *kind, gap, text }
            }
            _ => return self.conflict_node(Some(ours), Some(theirs)),
        };
        Node { keys: ours.keys.clone(), content }
    }

    fn merge_text(
        &mut self,
        base: &str,
        (kind, ours): (LeafKind, &str),
        (their_kind, theirs): (LeafKind, &str),
    ) -> String {
        match (kind, their_kind) {
            _ if ours == theirs || theirs == base => ours.to_owned(),
            _ if ours == base => theirs.to_owned(),
            (LeafKind::LastUpdated(Some(our_time)), LeafKind::LastUpdated(Some(their_time))) => {
                if our_time < their_time { theirs } else { ours }.to_owned()
            }
            (LeafKind::Introduction, _) => {
                diffy::merge(base, ours, theirs).unwrap_or_else(|_| self.conflict(ours, theirs))
            }
            _ => self.conflict(ours, theirs),
        }
    }

    fn merge_children(&mut self, base: &[Node], sides: [&[Node]; 2]) -> Vec<Node> {
        let mut merged = Vec::new();
        for matched in self.match_children(base, sides) {
            let base = matched.base.map(|index| &base[index]);
            match [0, 1].map(|side| matched.sides[side].map(|index| &sides[side][index])) {
                [Some(ours), Some(theirs)] => merged.push(self.merge_node(base, ours, theirs)),
                [Some(added), None] | [None, Some(added)] if base.is_none() => {
                    merged.push(added.clone())
                }
                [Some(kept), None] | [None, Some(kept)]
                    if base.is_some_and(|base| base.has_same_text(kept)) => {}
                // One side deleted what the other changed or answered.
                [ours, theirs] => merged.push(self.conflict_node(ours, theirs)),
            }
        }
        merged
    }

    /// Matches the children of both sides with each other and with the base's, and puts them in one
    /// order.
    fn match_children(&self, base: &[Node], sides: [&[Node]; 2]) -> Vec<MatchedChild> {
        let in_base = sides.map(|side| match_nodes(side, base, usize::MAX, |_| true, |_| true));
        // What both sides added is one child only if it is the same by its surest key.
        let mut in_theirs = match_nodes(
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
        for (counterpart, base) in in_theirs.iter_mut().zip(&in_base[0]) {
            *counterpart = counterpart.or(base.and_then(|base| theirs_of.get(&base).copied()));
        }
        let ours_of: HashMap<_, _> = in_theirs
            .iter()
            .enumerate()
            .filter_map(|(ours, theirs)| Some(((*theirs)?, ours)))
            .collect();
        let matched = |side: usize, index: usize| MatchedChild {
            base: in_base[side][index],
            sides: if side == 0 {
                [Some(index), in_theirs[index]]
            } else {
                [ours_of.get(&index).copied(), Some(index)]
            },
        };

        // The side that reordered its children sets the order. Each child that only the other side
        // has goes after the last shared child before it, and after what the leader added there.
        let has_moved = |side: usize| !in_base[side].iter().flatten().is_sorted();
        let leader = usize::from(if has_moved(0) == has_moved(1) {
            self.theirs_first
        } else {
            has_moved(1)
        });
        let mut followers: HashMap<Option<usize>, Vec<MatchedChild>> = HashMap::default();
        let mut last_shared = None;
        for matched in (0..sides[1 - leader].len()).map(|index| matched(1 - leader, index)) {
            match matched.sides[leader] {
                Some(shared) => last_shared = Some(shared),
                None => followers.entry(last_shared).or_default().push(matched),
            }
        }
        let mut ordered = Vec::new();
        let mut pending = followers.remove(&None).unwrap_or_default();
        for index in 0..sides[leader].len() {
            let matched = matched(leader, index);
            if matched.sides[1 - leader].is_some() {
                ordered.append(&mut pending);
                pending = followers.remove(&Some(index)).unwrap_or_default();
            }
            ordered.push(matched);
        }
        ordered.append(&mut pending);
        ordered
    }

    fn conflict_node(&mut self, ours: Option<&Node>, theirs: Option<&Node>) -> Node {
        let [ours, theirs] = [ours, theirs].map(|node| node.map(Node::text).unwrap_or_default());
        Node {
            keys: Vec::new(),
            content: Content::Leaf {
                kind: LeafKind::Other,
                gap: String::new(),
                text: self.conflict(&ours, &theirs),
            },
        }
    }

    fn conflict(&mut self, ours: &str, theirs: &str) -> String {
        self.has_conflicts = true;
        with_conflict_markers(ours, theirs)
    }
}

/// For each of `nodes`, finds the index of the one of `others` that is a version of it. The first
/// `key_count` keys are tried, from the surest down, and no node is matched twice.
fn match_nodes(
    nodes: &[Node],
    others: &[Node],
    key_count: usize,
    is_candidate: impl Fn(usize) -> bool,
    is_other_candidate: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let (mut pairs, mut is_taken) = (vec![None; nodes.len()], vec![false; others.len()]);
    for rank in 0..nodes.iter().map(|node| node.keys.len()).max().unwrap_or(0).min(key_count) {
        let mut candidates: HashMap<&str, VecDeque<usize>> = HashMap::default();
        for (index, other) in others
            .iter()
            .enumerate()
            .filter(|&(index, _)| !is_taken[index] && is_other_candidate(index))
        {
            if let Some(key) = other.keys.get(rank).filter(|key| !key.is_empty()) {
                candidates.entry(key).or_default().push_back(index);
            }
        }
        for (index, node) in nodes.iter().enumerate().filter(|&(index, _)| is_candidate(index)) {
            pairs[index] = pairs[index]
                .or_else(|| candidates.get_mut(node.keys.get(rank)?.as_str())?.pop_front());
            if let Some(other) = pairs[index] {
                is_taken[other] = true;
            }
        }
    }
    pairs
}

/// Joins two texts, with git's conflict markers around the lines in which they differ.
fn with_conflict_markers(ours: &str, theirs: &str) -> String {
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
