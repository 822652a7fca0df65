//! Adds a topic, a reply or a trailer to a talk file, and touches no other byte.
//!
//! Nothing is escaped by rule. The result is parsed, and refused unless it holds exactly the posts
//! that were there and the one that was meant, so no text can forge structure.

use std::ops::Range;

use super::{Post, Talk, Topic, Trailer};
use crate::saved::SavedFile;
use crate::{Code, Diagnostic, Document, Severity, Source, Time, nearest};

/// What to add.
#[derive(Debug, Clone, Copy)]
pub enum Addition<'a> {
    /// A topic at the end of the page.
    Topic {
        /// Without its brackets.
        prefix: Option<&'a str>,
        /// One line.
        subject: &'a str,
        /// The opening post.
        body: &'a str,
        /// Each as `Key: value`.
        trailers: &'a [String],
    },
    /// A reply, after those that its parent already has.
    Reply {
        /// The topic's id.
        topic: &'a str,
        /// The parent's id. Without one, the last post at depth 0.
        to: Option<&'a str>,
        /// The text.
        body: &'a str,
    },
    /// A trailer at the end of a topic. With a body, it goes on a signed follow-up.
    Trailer {
        /// The topic's id.
        topic: &'a str,
        /// `Key: value`.
        trailer: &'a str,
        /// The follow-up's text.
        body: Option<&'a str>,
    },
}

/// A talk file with something added.
#[derive(Debug)]
#[non_exhaustive]
pub struct Appended {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// The same, parsed.
    pub document: Document,
    /// The index of the topic that was added or added to.
    pub topic: usize,
    /// The id of the new topic or post, or of the topic if only a trailer is new.
    pub id: String,
}

/// What must read the same after an addition. A post's id covers its text and its parent.
type Fingerprint<'a> = (&'a str, usize, Vec<(&'a str, &'a str)>);

/// One way to write an addition.
struct Plan {
    topic: usize,
    offset: usize,
    text: String,
    /// The index and depth of the new post, if there is one.
    post: Option<(usize, usize)>,
    /// The trailers that are added, and the index of the post that must get them.
    trailers: (Vec<(String, String)>, usize),
}

/// Adds to the talk file at `path`, which holds `bytes`, and updates its `last_updated`.
pub fn append(
    path: &str,
    bytes: &[u8],
    addition: Addition<'_>,
    author: &str,
    now: Time,
) -> Result<Appended, Diagnostic> {
    let old = Document::parse(path, bytes);
    let is_blocking = |problem: &&Diagnostic| problem.severity == Severity::Error;
    if let Some(problem) = old.diagnostics.iter().find(is_blocking) {
        return Err(problem.clone());
    }
    let talk = old
        .talk()
        .ok_or_else(|| refused(format!("`{path}` is not a talk file"), "name it `NAME.talk.md`"))?;
    let author = one_line("author", author)?;
    let body = match addition {
        Addition::Topic { body, .. }
        | Addition::Reply { body, .. }
        | Addition::Trailer { body: Some(body), .. } => clean_body(body)?,
        Addition::Trailer { body: None, .. } => String::new(),
    };
    let signature = signature(author, now);
    let (text, saved) = (old.source.text(), SavedFile::new(bytes));
    for plan in plans(text, talk, addition, &body, &signature)? {
        let line = text[..plan.offset].matches('\n').count();
        let edits = Vec::from_iter(
            new_date(&old, now).into_iter().chain([(line..line, plan.text.clone())]),
        );
        let bytes = saved.with(&edits).ok_or_else(|| {
            Diagnostic::new(
                Code::Encoding,
                path,
                "this file is in Windows-1252, which cannot hold the new text",
                "save it as UTF-8",
            )
        })?;
        let document = Document::parse(path, &bytes);
        if let Some(problem) = document.diagnostics.iter().find(|problem| problem.code.is_fatal()) {
            return Err(problem.clone());
        }
        let is_as_private = document.front_matter.held_back == old.front_matter.held_back;
        if let Some(id) = document
            .talk()
            .filter(|_| is_as_private)
            .and_then(|new| confirm(talk, new, &plan, addition, &body, author))
        {
            return Ok(Appended { bytes, document, topic: plan.topic, id });
        }
    }
    let open_fence = old.diagnostics.iter().find(|problem| problem.code == Code::UnclosedFence);
    Err(open_fence.map_or_else(
        || why_not(&body, &signature),
        |fence| Diagnostic { severity: Severity::Error, ..fence.clone() },
    ))
}

fn plans(
    text: &str,
    talk: &Talk,
    addition: Addition<'_>,
    body: &str,
    signature: &str,
) -> Result<Vec<Plan>, Diagnostic> {
    let find = |id: &str| {
        let index = talk.topics.iter().position(|topic| topic.id == id);
        index
            .map(|index| (index, &talk.topics[index]))
            .ok_or_else(|| refused(format!("there is no topic `{id}`"), "list the topics again"))
    };
    let lines = |trailers: &[(String, String)]| {
        trailers.iter().map(|(key, value)| format!("{key}: {value}\n")).collect::<String>()
    };
    let signed =
        if body.is_empty() { format!("{signature}\n") } else { format!("{body}\n{signature}\n") };
    Ok(match addition {
        Addition::Topic { prefix, subject, trailers, .. } => {
            let trailers = trailers
                .iter()
                .map(|trailer| read_trailer(trailer))
                .collect::<Result<Vec<_>, _>>()?;
            let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
            let new =
                format!("{gap}## {}\n\n{signed}{}", heading(prefix, subject)?, lines(&trailers));
            vec![Plan {
                topic: talk.topics.len(),
                offset: text.len(),
                text: new,
                post: Some((0, 0)),
                trailers: (trailers, 0),
            }]
        }
        Addition::Reply { topic, to, .. } => {
            let (index, topic) = find(topic)?;
            let (position, offset, depth) = reply_place(topic, to)?;
            let quoted = |line: &str| format!("{} {line}", ">".repeat(depth));
            let quoted = signed
                .lines()
                .map(|line| if line.is_empty() { ">".repeat(depth) } else { quoted(line) });
            let new = format!(
                "{}\n{}",
                ">".repeat(depth.saturating_sub(1)),
                quoted.map(|line| line + "\n").collect::<String>()
            );
            let new = if depth == 0 { format!("\n{signed}") } else { new };
            vec![Plan {
                topic: index,
                offset,
                text: spaced(text, offset, new),
                post: Some((position, depth)),
                trailers: (Vec::new(), 0),
            }]
        }
        Addition::Trailer { topic, trailer, .. } => {
            let ((index, topic), trailers) = (find(topic)?, vec![read_trailer(trailer)?]);
            let (offset, count, line) = (end_of(topic), topic.posts.len(), lines(&trailers));
            let plan = |new, post, owner| Plan {
                topic: index,
                offset,
                text: spaced(text, offset, new),
                post,
                trailers: (trailers.clone(), owner),
            };
            let on_follow_up = plan(format!("\n{signed}{line}"), Some((count, 0)), count);
            let joins_trailers = topic.posts.iter().flat_map(|post| &post.trailers).any(|known| {
                known.range.end == offset && !text[known.range.clone()].starts_with('>')
            });
            match topic.posts.iter().rposition(|post| post.depth == 0) {
                None => vec![on_follow_up],
                Some(last) if body.is_empty() => {
                    vec![plan([if joins_trailers { "" } else { "\n" }, &line].concat(), None, last)]
                }
                // A follow-up would take an unsigned reply above it for its own quotation.
                Some(last) => {
                    vec![on_follow_up, plan(format!("\n{line}\n{signed}"), Some((count, 0)), last)]
                }
            }
        }
    })
}

/// The index, offset and depth of a reply to the post with the id `to`.
fn reply_place(topic: &Topic, to: Option<&str>) -> Result<(usize, usize, usize), Diagnostic> {
    let posts = &topic.posts;
    let parent = match to.map(|id| id.trim_start_matches('#')) {
        None => posts.iter().rposition(|post| post.depth == 0).or((!posts.is_empty()).then_some(0)),
        Some(id) => Some(
            posts
                .iter()
                .position(|post| post.id == id || post.id.strip_prefix("post-") == Some(id))
                .ok_or_else(|| {
                    refused(
                        format!("the topic `{}` has no post `{id}`", topic.id),
                        "`talkwiki talk show` gives each post's id",
                    )
                })?,
        ),
    };
    let Some(parent) = parent else { return Ok((0, topic.heading.end, 0)) };
    let replies =
        posts[parent + 1..].iter().take_while(|post| post.depth > posts[parent].depth).count();
    Ok((parent + replies + 1, posts[parent + replies].range.end, posts[parent].depth + 1))
}

fn end_of(topic: &Topic) -> usize {
    let ends = topic
        .posts
        .iter()
        .flat_map(|post| post.trailers.iter().map(|t| t.range.end).chain([post.range.end]));
    ends.max().unwrap_or(topic.heading.end)
}

/// Other Markdown readers need a blank line between `new` and unquoted text after it.
fn spaced(text: &str, offset: usize, new: String) -> String {
    if text[offset..].starts_with(|next| next != '\n' && next != '>') { new + "\n" } else { new }
}

/// The id to report, if `new` is `old` with just what `plan` was to add.
fn confirm(
    old: &Talk,
    new: &Talk,
    plan: &Plan,
    addition: Addition<'_>,
    body: &str,
    author: &str,
) -> Option<String> {
    fn fingerprint(post: &Post) -> Fingerprint<'_> {
        (
            &post.id,
            post.depth,
            post.trailers.iter().map(|trailer| (&*trailer.key, trailer.value.markdown())).collect(),
        )
    }
    fn outline(talk: &Talk) -> Vec<(&str, Vec<Fingerprint<'_>>)> {
        talk.topics
            .iter()
            .map(|topic| (&*topic.id, topic.posts.iter().map(fingerprint).collect()))
            .collect()
    }
    let (topic, mut expected) = (new.topics.get(plan.topic)?, outline(old));
    let mut id = &topic.id;
    if let Addition::Topic { prefix, subject, .. } = addition {
        let bracketed = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}]"));
        let letters = |text: &str| text.to_uppercase().split_whitespace().collect::<String>();
        (letters(&(bracketed + topic.subject.markdown()))
            == letters(&heading(prefix, subject).ok()?))
        .then_some(())?;
        (prefix.is_none() || topic.prefix.is_some()).then_some(())?;
        expected.push((id, Vec::new()));
    }
    let posts = &mut expected.get_mut(plan.topic)?.1;
    if let Some((index, depth)) = plan.post {
        let post = topic
            .posts
            .get(index)
            .filter(|post| post.body.markdown() == body && post.author() == Some(author))?;
        posts.insert(index, (&post.id, depth, Vec::new()));
        id = if matches!(addition, Addition::Topic { .. }) { id } else { &post.id };
    }
    let (trailers, owner) = &plan.trailers;
    if !trailers.is_empty() {
        posts.get_mut(*owner)?.2.extend(trailers.iter().map(|(key, value)| (&**key, &**value)));
    }
    (expected == outline(new)).then(|| id.clone())
}

/// The `last_updated` line with today's date, if the file has such a line.
fn new_date(old: &Document, now: Time) -> Option<(Range<usize>, String)> {
    let (text, range) = (old.source.text(), old.front_matter.line_of(&old.source, "last_updated"));
    let (line, today) = (&text[range.clone()], &now.to_string()[..10]);
    let value =
        line[line.find([':', '='])? + 1..].split(" #").next()?.trim().trim_matches(['"', '\'']);
    let updated = if value.is_empty() {
        format!("{} {today}", line.trim_end())
    } else {
        line.replacen(value, today, 1)
    };
    let number = text[..range.start].matches('\n').count();
    (updated != line).then(|| (number..number + 1, updated + "\n"))
}

fn signature(author: &str, now: Time) -> String {
    let needs_escape = |at: usize, c: char| "\\*`[<".contains(c) || c == '_' && at == 0;
    let escaped: String = author
        .char_indices()
        .flat_map(|(at, c)| needs_escape(at, c).then_some('\\').into_iter().chain([c]))
        .collect();
    format!("— *{escaped} · {}Z*", &now.to_string()[..16])
}

fn heading(prefix: Option<&str>, subject: &str) -> Result<String, Diagnostic> {
    let subject = one_line("subject", subject)?;
    let Some(prefix) = prefix else { return Ok(subject.to_owned()) };
    let prefix = one_line("prefix", prefix)?.trim_start_matches('[').trim_end_matches(']');
    if prefix.contains(['[', ']']) {
        return Err(refused(
            "a prefix cannot hold brackets".into(),
            "use one word, such as QUESTION",
        ));
    }
    Ok(format!("[{}] {subject}", prefix.to_uppercase()))
}

fn read_trailer(text: &str) -> Result<(String, String), Diagnostic> {
    let malformed = || {
        refused(
            format!("`{}` is not a trailer", text.trim()),
            "write it as `Key: value`, like `Closes: #12`",
        )
    };
    let (key, value) = one_line("trailer", text)?
        .split_once(':')
        .filter(|(_, value)| !value.is_empty())
        .ok_or_else(malformed)?;
    let known = Trailer::keys().find(|known| known.eq_ignore_ascii_case(key));
    let guess = nearest(key, Trailer::keys());
    if known.is_none() && (guess.is_some() || !key.ends_with("-by")) {
        let all = || format!("the keys are `{}`", Vec::from_iter(Trailer::keys()).join("`, `"));
        return Err(refused(
            format!("`{key}` is not a trailer's key"),
            &guess.map_or_else(all, |key| format!("did you mean `{key}`?")),
        ));
    }
    Ok((known.unwrap_or(key).to_owned(), value.trim().to_owned()))
}

fn one_line<'a>(what: &str, text: &'a str) -> Result<&'a str, Diagnostic> {
    let text = text.trim();
    if text.is_empty()
        || text.contains(|c: char| {
            c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') || c == '·' && what == "author"
        })
    {
        return Err(refused(
            format!("the {what} must be one line of plain text"),
            &format!("give another {what}"),
        ));
    }
    Ok(text)
}

fn clean_body(body: &str) -> Result<String, Diagnostic> {
    let source = Source::decode("", body.as_bytes(), &mut Vec::new());
    let lines = source.text().lines().map(|line| if line.trim().is_empty() { "" } else { line });
    let body = lines.collect::<Vec<_>>().join("\n").trim_start_matches('\n').trim_end().to_owned();
    if body.is_empty() {
        Err(refused("the text is empty".into(), "give it with `-m`, on stdin or in `$EDITOR`"))
    } else {
        Ok(body)
    }
}

/// Finds the fault by reading the post on its own.
fn why_not(body: &str, signature: &str) -> Diagnostic {
    let alone =
        Document::parse("a.talk.md", format!("## Topic\n\n{body}\n{signature}\n").as_bytes());
    let topics = alone.talk().map_or(&[][..], |talk| &talk.topics);
    let posts = topics.first().map_or(&[][..], |topic| &topic.posts);
    let (message, hint) = match posts {
        _ if alone.diagnostics.iter().any(|problem| problem.code == Code::UnclosedFence) => {
            ("the text has a code fence that is never closed", "close it")
        }
        _ if topics.len() > 1 => (
            "a heading in the text would start a new topic",
            "use `###`, or put it in a code block",
        ),
        [_, _, ..] => (
            "a line of the text would be read as a signature",
            "posts are signed for you; remove it, or put it in backticks",
        ),
        [post] if !post.trailers.is_empty() => (
            "the end of the text would be read as a trailer",
            "add it as a trailer, or put it in backticks",
        ),
        _ => (
            "this would not read back as it was given, or would change how an earlier post is read",
            "open the text with a line of prose, keep the subject, prefix and author plain, and sign any unsigned post above it",
        ),
    };
    refused(message.into(), hint)
}

fn refused(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Usage, "", message, hint)
}
