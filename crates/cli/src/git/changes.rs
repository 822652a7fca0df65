//! The articles that the newest commits created, edited, moved and deleted.

use talkwiki_parser::{FileName, Time};

use super::{Patch, Repository, Result, Revision};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    Create,
    Edit,
    /// With the path that it had, from the top of the repository.
    Move(String),
    Delete,
}

impl ChangeKind {
    /// Its name in templates and in `strings.toml`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Create => "create",
            Self::Edit => "edit",
            Self::Move(_) => "move",
            Self::Delete => "delete",
        }
    }
}

#[derive(Clone)]
pub struct ArticleChange {
    pub kind: ChangeKind,
    pub revision: Revision,
}

impl ArticleChange {
    /// The revision that has the article's text: for a deletion, the commit before it.
    pub fn with_text(&self) -> Revision {
        let parent = if self.kind == ChangeKind::Delete { "^" } else { "" };
        Revision { id: format!("{}{parent}", self.revision.id), ..self.revision.clone() }
    }
}

impl Repository {
    /// What the last `commits` commits up to `start` did to articles, the newest first. The links
    /// that a move mends are no edits.
    pub fn article_changes(&self, start: &str, commits: usize) -> Result<Vec<ArticleChange>> {
        // Each `-c` undoes a setting that a user may have made.
        let options = "-c log.showSignature=false -c log.showRoot=true -c log.follow=false log -z --topo-order \
                       --name-status --no-renames --no-merges --no-color --encoding=UTF-8 \
                       --format=%x01%H%x02%at%x02%aN%x02%s";
        let (limit, folder) = (format!("--max-count={commits}"), format!("./{}", self.prefix));
        let git = self.git(&[]).args(options.split_whitespace());
        let log = git.args([&*limit, start, "--", &folder]).text()?;
        let mut changes = Vec::new();
        for record in log.split("\0\u{1}") {
            changes.extend(self.with_moves(changes_in(record.trim_start_matches('\u{1}')))?);
        }
        Ok(changes)
    }

    /// One commit's `changes`, with each deletion and creation that make a move joined.
    fn with_moves(&self, mut changes: Vec<ArticleChange>) -> Result<Vec<ArticleChange>> {
        let has = |kind: ChangeKind| changes.iter().any(|change| change.kind == kind);
        if !has(ChangeKind::Create) || !has(ChangeKind::Delete) {
            return Ok(changes);
        }
        let id = &changes[0].revision.id;
        let patch = Patch::between(self, &format!("{id}^"), id)?;
        for file in patch.files.iter().filter(|file| file.old_path != file.path) {
            changes.retain(|change| {
                change.kind != ChangeKind::Edit && change.revision.path != file.old_path
            });
            if let Some(change) =
                changes.iter_mut().find(|change| change.revision.path == file.path)
            {
                change.kind = ChangeKind::Move(file.old_path.clone());
            }
        }
        Ok(changes)
    }
}

/// Reads one commit of the log: a header, and then each file's status and path.
fn changes_in(record: &str) -> Vec<ArticleChange> {
    let mut fields = record.split('\0');
    let header = Vec::from_iter(fields.next().unwrap_or_default().splitn(4, '\u{2}'));
    let [id, time, author, subject] = header[..] else { return Vec::new() };
    let files = std::iter::from_fn(|| Some((fields.next()?.trim_start(), fields.next()?)));
    let articles =
        files.filter(|(_, path)| FileName::parse(path).is_some_and(|name| !name.is_talk));
    let change = |(status, path): (&str, &str)| ArticleChange {
        kind: match status {
            "A" => ChangeKind::Create,
            "D" => ChangeKind::Delete,
            _ => ChangeKind::Edit,
        },
        revision: Revision {
            id: id.to_owned(),
            time: time.parse().ok().and_then(Time::from_unix),
            author: author.to_owned(),
            subject: subject.to_owned(),
            path: path.to_owned(),
        },
    };
    articles.map(change).collect()
}
