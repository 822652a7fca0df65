//! `talkwiki talk receive`: posts the text of a GitHub issue, and says what to answer there.

use std::path::Path;

use serde_json::json;
use talkwiki_parser::Diagnostic;
use talkwiki_render::Page;

use super::issue_event::{Approval, Event, Instruction, Issue, LABEL};
use crate::edit::delivery::Receipt;
use crate::edit::{self, Change, Delivery, Draft, Editor, Target};
use crate::failure::{Failure, Result, hint_without_terminal};
use crate::talk::find_topic;
use crate::terminal;
use crate::wiki::{Loaded, Wiki, find_page};

/// An issue that is to be posted.
struct Submission<'a> {
    event: &'a Event,
    issue: &'a Issue,
    instruction: Instruction<'a>,
}

pub fn run(wiki: &Wiki, path: &Path, delivery: Delivery) -> Result {
    let event = Event::read(path)?;
    let Some((issue, instruction)) = event.post() else { return answer("ignored", "") };
    delivery.prepare(wiki);
    // Whoever can open an issue must learn nothing of the pages that are held back.
    let loaded = wiki.read(false)?;
    let approval = event.approval(issue, &loaded.settings.config);
    let waits_for = match approval {
        Approval::Trusted | Approval::Labelled => None,
        Approval::NeedsLabel => {
            Some(format!("Thank you. This is posted once a maintainer adds the label `{LABEL}`."))
        }
        Approval::LabelDoesNotCount => Some(format!(
            "This is not posted yet. The label `{LABEL}` counts only from a person, and from the issue's author only if they can write to the repository. Ask a maintainer to remove it and add it again."
        )),
    };
    if let Some(comment) = waits_for {
        return answer("waiting", &comment);
    }
    let submission = Submission { event: &event, issue, instruction };
    match submission.post(wiki, &loaded, approval, delivery) {
        Ok((link, Receipt { push_failure, warnings, .. })) => {
            terminal::report(&warnings);
            answer(
                if push_failure.is_none() { "posted" } else { "unpushed" },
                &format!("Posted: <{link}>"),
            )?;
            push_failure.map_or(Ok(()), |failure| Err(failure.into()))
        }
        Err(Failure::Problems(problems)) => {
            answer("refused", &refusal_comment(&problems))?;
            Err(problems.into())
        }
        Err(failure) => Err(failure),
    }
}

impl Submission<'_> {
    /// Posts the issue, unless it has been posted before. Gives a link to the post.
    fn post(
        &self,
        wiki: &Wiki,
        loaded: &Loaded,
        approval: Approval,
        delivery: Delivery,
    ) -> Result<(String, Receipt)> {
        let (site, author, text) = (loaded.site(), self.issue.author()?, self.instruction.text);
        let editor = Editor::open(wiki, loaded, &site, &author)?;
        let (name, id) =
            self.instruction.target.rsplit_once('#').unwrap_or((self.instruction.target, ""));
        let page = find_page(&site, name)?;
        let (target, file) = (self.target(page, id)?, edit::talk_path(&site, page)?);
        // An issue that needed no label was posted when it was opened, whatever it says by now.
        let is_second_chance = self.event.adds_label() && approval == Approval::Trusted;
        let change = match editor.sent_before(
            page,
            target,
            Some(text).filter(|_| !is_second_chance),
            None,
            0,
        ) {
            // This writes nothing, and pushes the post if an earlier run could not.
            Some(id) => Change { id, file, ..Change::default() },
            None => editor.post(page, Draft { target, body: text, trailers: &[] })?,
        };
        let receipt = editor.deliver(&change, delivery)?;
        let url = site.post_url(page, &change.id);
        Ok((self.event.link(&site, &loaded.history.prefix, url, &change.file), receipt))
    }

    /// `id` is that of the topic or post to answer, or of the section that a new topic is about.
    fn target<'a>(&'a self, page: &'a Page, id: &'a str) -> Result<Target<'a>> {
        if !self.instruction.is_reply {
            let section = Some(id).filter(|id| !id.is_empty());
            return Ok(Target::NewTopic { prefix: None, subject: &self.issue.title, section });
        }
        let topic = find_topic(page.topics(), id)?;
        Ok(Target::Reply { topic: &topic.id, to: topic.position_of(id).map(|_| id) })
    }
}

fn answer(outcome: &str, comment: &str) -> Result {
    terminal::say(json!({"outcome": outcome, "comment": comment}).to_string())
}

fn refusal_comment(problems: &[Diagnostic]) -> String {
    let said = problems
        .iter()
        .flat_map(|problem| [problem.message.clone(), hint_without_terminal(problem)]);
    // Indented text is code, and so mentions nobody and links to nothing.
    let causes: String = Vec::from_iter(said)
        .join("\n")
        .split(['\r', '\n'])
        .map(|line| format!("    {line}\n"))
        .collect();
    format!(
        "This was not posted:\n\n{causes}\nOpen another issue, or mend this one and have a maintainer add the label `{LABEL}`."
    )
}
