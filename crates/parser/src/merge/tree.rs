//! Splits a talk file into a tree for merging. Its leaves, joined in order, give the file's text
//! back.

use std::ops::Range;

use crate::discussion::{Post, Topic};
use crate::front_matter::key_of;
use crate::source::lines_from;
use crate::{Document, Time};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Node {
    /// The keys by which the node is recognised in another version, from the surest to the least
    /// sure.
    pub keys: Vec<String>,
    pub content: Content,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Content {
    /// A piece of text. `gap` has the blank lines and rules before it.
    Leaf {
        kind: LeafKind,
        gap: String,
        text: String,
    },
    Branch(Vec<Node>),
}

/// What a leaf is, which decides how two changes to it are merged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum LeafKind {
    LastUpdated(Option<Time>),
    Introduction,
    Other,
}

impl Node {
    pub(super) fn of(document: &Document) -> Self {
        let text = document.source.text();
        let mut builder = TreeBuilder { text, position: 0 };
        let mut children = Vec::new();
        if let Some(talk) = document.talk() {
            let introduction = talk.introduction.file_range(0..talk.introduction.markdown().len());
            children.push(builder.front_matter(document, introduction.start));
            children.push(builder.leaf(
                "introduction",
                LeafKind::Introduction,
                builder.without_blank_lines(introduction),
            ));
            children.extend(talk.topics.iter().map(|topic| builder.topic(topic)));
        }
        children.push(builder.leaf("end", LeafKind::Other, text.len()..text.len()));
        Self { keys: Vec::new(), content: Content::Branch(children) }
    }

    pub(super) fn write(&self, out: &mut String) {
        match &self.content {
            Content::Leaf { gap, text, .. } => out.extend([gap.as_str(), text]),
            Content::Branch(children) => children.iter().for_each(|child| child.write(out)),
        }
    }

    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    /// Whether both trees have the same shape and the same texts, whatever their gaps.
    pub(super) fn has_same_text(&self, other: &Self) -> bool {
        match (&self.content, &other.content) {
            (Content::Leaf { text, .. }, Content::Leaf { text: other, .. }) => text == other,
            (Content::Branch(ours), Content::Branch(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(a, b)| a.has_same_text(b))
            }
            _ => false,
        }
    }
}

/// Takes leaves from the text, front to back, so that none of it is skipped or taken twice.
struct TreeBuilder<'a> {
    text: &'a str,
    position: usize,
}

impl TreeBuilder<'_> {
    fn leaf(&mut self, key: &str, kind: LeafKind, range: Range<usize>) -> Node {
        let start = range.start.max(self.position);
        let end = range.end.max(start);
        let (gap, text) =
            (self.text[self.position..start].to_owned(), self.text[start..end].to_owned());
        self.position = end;
        Node { keys: vec![key.to_owned()], content: Content::Leaf { kind, gap, text } }
    }

    fn without_blank_lines(&self, range: Range<usize>) -> Range<usize> {
        let mut lines = lines_from(&self.text[..range.end], range.start)
            .filter(|(_, line)| !line.trim().is_empty());
        let Some(first) = lines.next() else { return range.start..range.start };
        let (start, line) = lines.last().unwrap_or(first);
        first.0..start + line.len() + 1
    }

    /// Makes a branch of the front matter, with a leaf for each key and for each fence.
    fn front_matter(&mut self, document: &Document, end: usize) -> Node {
        let block = &document.front_matter.range;
        let mut starts = vec![(0, "opening".to_owned())];
        let keys = lines_from(&self.text[..block.end], block.start)
            .filter_map(|(start, line)| Some((start, key_of(line)?)));
        starts.extend(
            keys.map(|(start, key)| (start, format!("key {key}")))
                .chain([(block.end, "closing".into())]),
        );
        let ends: Vec<_> = starts.iter().skip(1).map(|&(start, _)| start).chain([end]).collect();
        let leaves = starts.into_iter().zip(ends).map(|((start, key), end)| {
            let kind = if key == "key lastupdated" {
                LeafKind::LastUpdated(document.front_matter.last_updated)
            } else {
                LeafKind::Other
            };
            self.leaf(&key, kind, start..end)
        });
        Node { keys: vec!["front matter".into()], content: Content::Branch(leaves.collect()) }
    }

    fn topic(&mut self, topic: &Topic) -> Node {
        // For each post, the indices of its replies. The last list has the posts at depth 0.
        let mut replies = vec![Vec::new(); topic.posts.len() + 1];
        for (index, post) in topic.posts.iter().enumerate() {
            replies[post.parent.unwrap_or(topic.posts.len())].push(index);
        }
        let line_start = self.text[..topic.heading.start].rfind('\n').map_or(0, |at| at + 1);
        let mut children =
            vec![self.leaf("heading", LeafKind::Other, line_start..topic.heading.end)];
        children.extend(
            replies[topic.posts.len()]
                .iter()
                .map(|&index| self.post(&topic.posts, index, &replies)),
        );
        let (subject, (signature, body)) = (
            topic.subject.markdown(),
            topic.posts.first().map(signature_and_body).unwrap_or_default(),
        );
        let keys = vec![
            format!("topic {subject}\n{signature}\n{body}"),
            format!("subject and signature {subject}\n{signature}"),
            if body.is_empty() {
                String::new()
            } else {
                format!("opening post {signature}\n{body}")
            },
            format!("subject and text {subject}\n{body}"),
        ];
        Node { keys, content: Content::Branch(children) }
    }

    /// Makes a branch of a post: its text, and then its signature, trailers and replies in file
    /// order.
    fn post(&mut self, posts: &[Post], index: usize, replies: &[Vec<usize>]) -> Node {
        enum Part {
            Leaf(String, Range<usize>),
            Reply(usize),
        }
        let post = &posts[index];
        let whole_line = |range: &Range<usize>| {
            let start = self.text[..range.start].rfind('\n').map_or(0, |at| at + 1);
            start..range.end + self.text[range.end..].find('\n').map_or(0, |at| at + 1)
        };
        let signature = post
            .signature
            .iter()
            .map(|signature| Part::Leaf("signature".into(), whole_line(&signature.range)));
        let trailers = post.trailers.iter().map(|t| {
            Part::Leaf(format!("trailer {}: {}", t.key, t.value.markdown()), t.range.clone())
        });
        let mut parts: Vec<_> = signature
            .chain(trailers)
            .chain(replies[index].iter().copied().map(Part::Reply))
            .collect();
        let start = |part: &Part| match part {
            Part::Leaf(_, range) => range.start,
            Part::Reply(reply) => posts[*reply].range.start,
        };
        parts.sort_by_key(start);

        let text = &self.text[post.range.start
            ..parts.first().map_or(post.range.end, |part| start(part).min(post.range.end))];
        let last_word = text.trim_end_matches(['\n', '>', ' ']).len();
        let length = if last_word == 0 {
            0
        } else {
            text[last_word..].find('\n').map_or(text.len(), |at| last_word + at + 1)
        };
        let mut children =
            vec![self.leaf("text", LeafKind::Other, post.range.start..post.range.start + length)];
        children.extend(parts.into_iter().map(|part| match part {
            Part::Leaf(key, range) => self.leaf(&key, LeafKind::Other, range),
            Part::Reply(reply) => self.post(posts, reply, replies),
        }));
        let (signature, body) = signature_and_body(post);
        let keys = vec![
            format!("post {signature}\n{body}"),
            format!("signed {signature}"),
            format!("says {body}"),
        ];
        Node { keys, content: Content::Branch(children) }
    }
}

pub(super) fn signature_and_body(post: &Post) -> (String, &str) {
    let signature = post
        .signature
        .as_ref()
        .map(|signature| format!("{} {}", signature.author, signature.time_text));
    (signature.unwrap_or_default(), post.body.markdown())
}
