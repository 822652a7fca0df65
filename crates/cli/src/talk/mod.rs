//! Finds and describes discussions, for every front end.

pub mod filter;
pub mod records;

use talkwiki_parser::Diagnostic;
use talkwiki_parser::talk::Topic;

use crate::failure::refusal;

/// The topic that has the id `name` or a post with it, or the only one whose heading holds `name`.
pub fn find_topic<'a>(topics: &'a [Topic], name: &str) -> Result<&'a Topic, Diagnostic> {
    let wanted = name.trim().trim_start_matches('#').to_lowercase();
    if let Some(topic) = topics
        .iter()
        .find(|topic| topic.id == wanted || topic.posts.iter().any(|post| post.id == wanted))
    {
        return Ok(topic);
    }
    let fits = |topic: &&Topic| {
        let heading = format!(
            "[{}] {}",
            topic.prefix.as_deref().unwrap_or_default(),
            topic.subject.markdown()
        );
        !wanted.is_empty()
            && [&*heading, topic.title(), &topic.id]
                .iter()
                .any(|text| text.to_lowercase().contains(&wanted))
    };
    let fitting: Vec<_> = topics.iter().filter(fits).collect();
    let whole: Vec<_> =
        fitting.iter().filter(|topic| topic.title().to_lowercase() == wanted).collect();
    let ids = |topics: &mut dyn Iterator<Item = &Topic>| {
        Vec::from_iter(topics.take(20).map(|t| t.id.as_str())).join("`, `")
    };
    match (whole.as_slice(), fitting.as_slice()) {
        (&[&topic], _) | (_, &[topic]) => Ok(topic),
        _ if topics.is_empty() => {
            Err(refusal("this page has no topics", "start one with `talkwiki talk new`"))
        }
        (_, []) => Err(refusal(
            format!("no topic matches `{name}`"),
            format!("the topics are `{}`", ids(&mut topics.iter())),
        )),
        _ => {
            let hint = format!("choose one of `{}`", ids(&mut fitting.iter().copied()));
            Err(refusal(format!("`{name}` matches several topics"), hint))
        }
    }
}
