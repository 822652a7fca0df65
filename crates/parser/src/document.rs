//! One file of a wiki, parsed.

use std::sync::OnceLock;

use crate::discussion::{self, Talk};
use crate::markdown::{self, Prose};
use crate::transcript::{self, Turn};
use crate::{
    Capabilities, Code, Diagnostic, FrontMatter, HeldBack, Includer, Source, Tool, foreign,
    front_matter,
};

/// The size of the largest Markdown file that is read.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// What a Markdown file's name says about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileName<'a> {
    /// The path without `.md` or `.talk.md`.
    pub stem: &'a str,
    /// Whether the name ends in `.talk.md`.
    pub is_talk: bool,
}

impl<'a> FileName<'a> {
    /// `None` unless `path` ends in `.md`, `.markdown` or `.mdx`, in any letter case.
    pub fn parse(path: &'a str) -> Option<Self> {
        let stem = [".md", ".markdown", ".mdx"]
            .into_iter()
            .find_map(|ending| without_suffix(path, ending))?;
        let article = without_suffix(stem, ".talk");
        Some(Self { stem: article.unwrap_or(stem), is_talk: article.is_some() })
    }
}

fn without_suffix<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (stem, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(stem)
}

/// An article or a talk page.
#[derive(Debug)]
#[non_exhaustive]
pub struct Document {
    /// The text that may be published.
    pub source: Source,
    /// The fields above the text.
    pub front_matter: FrontMatter,
    /// The text below the front matter.
    pub body: Body,
    /// The `%% comments %%` cut from an article, so that the files they use can be held back.
    pub comments: Option<Prose>,
    /// The wikilinks in an article's front matter.
    pub field_links: Option<Prose>,
    /// What is wrong with the file, as far as can be told without the rest of the wiki.
    pub diagnostics: Vec<Diagnostic>,
    /// Where a transcript's messages start.
    turns_start: usize,
    turns: OnceLock<Vec<Turn>>,
}

/// What follows a file's front matter.
#[derive(Debug)]
pub enum Body {
    /// `doc/v1`.
    Article(Prose),
    /// `talk/v1`.
    Talk(Talk),
}

impl Document {
    /// Parses a file. `path` runs from the wiki's root, and tells a talk page from an article.
    ///
    /// ```
    /// use talkwiki_parser::{Document, talk::Status};
    ///
    /// let text = "## [BUG] Late\n\nBy an hour.\n— *ann · 2026-04-22T14:00Z*\nFixes: #4\n";
    /// let document = Document::parse("pages/tide.talk.md", text.as_bytes());
    /// assert_eq!(document.talk().unwrap().topics[0].status(), Status::Closed);
    /// ```
    pub fn parse(path: &str, bytes: &[u8]) -> Self {
        Self::parse_as(
            path,
            bytes,
            None,
            "",
            &|_, _| Err("only this one file is being read".into()),
        )
    }

    /// The same for a file that was written for `tool`, is likely to be in `lang`, and may include others.
    pub fn parse_as(
        path: &str,
        bytes: &[u8],
        tool: Option<Tool>,
        lang: &str,
        includer: &Includer<'_>,
    ) -> Self {
        if bytes.len() > MAX_FILE_BYTES {
            let message = "this file is larger than the limit of 16 MiB";
            let hint = "split it into several pages";
            return Self::unreadable(Diagnostic::new(Code::Limit, path, message, hint));
        }
        let is_talk = FileName::parse(path).is_some_and(|name| name.is_talk);
        let capabilities = Capabilities::of(tool);
        let mut diagnostics = Vec::new();
        let mut source = Source::decode_in(path, bytes, lang, &mut diagnostics);
        let (mut front_matter, body_start) = front_matter::read(&source, is_talk, &mut diagnostics);
        let former =
            foreign::former_address(capabilities, path, &front_matter).filter(|_| !is_talk);
        front_matter.aliases.extend(former);
        if capabilities.hero_pages && front_matter.extra.contains_key("hero") {
            let (line, message) =
                (front_matter.line_of(&source, "hero"), "talkwiki shows no `hero` or `features`");
            diagnostics.push(source.diagnostic(
                Code::ForeignSyntax,
                line,
                message,
                "write the page's text in Markdown",
            ));
        }
        diagnostics.extend(crate::conflicts::leftover_markers(&source, is_talk));
        let mut comments = None;
        let prose_end = |source: &Source| match front_matter.is_transcript {
            true => transcript::start(source.text(), body_start),
            false => source.text().len(),
        };
        let mut turns_start = source.text().len();
        let body = if is_talk {
            Body::Talk(discussion::parse(&source, body_start, &mut diagnostics))
        } else {
            // In a message, `%%` is only text.
            let head = front_matter
                .is_transcript
                .then(|| Source::new(path, &source.text()[..prose_end(&source)]));
            let cuts = markdown::find_comments(
                head.as_ref().unwrap_or(&source),
                body_start,
                &mut diagnostics,
            );
            if !cuts.is_empty() {
                let cut_text: Vec<_> = cuts.iter().map(|cut| &source.text()[cut.clone()]).collect();
                let cut_source = Source::new(path, &cut_text.join("\n\n"));
                comments = Some(Prose::article(&cut_source, 0, &mut Vec::new()));
                source = source.without(&cuts);
            }
            turns_start = prose_end(&source);
            let range = body_start..turns_start;
            let translated = foreign::translate(
                &source,
                range.clone(),
                capabilities,
                includer,
                &mut diagnostics,
            );
            Body::Article(translated.unwrap_or_else(|| {
                Prose::slice(&source, range, markdown::Dialect::Article, &mut diagnostics)
            }))
        };
        if let Body::Article(prose) = &body
            && capabilities.hashtags
        {
            front_matter.add_tags(markdown::tags_in(prose));
        }
        let links = if is_talk || front_matter.is_transcript {
            Vec::new()
        } else {
            front_matter.wikilinks(&source)
        };
        let field_links = (!links.is_empty())
            .then(|| Prose::from_lines(&source, &links, markdown::Dialect::Line, &mut Vec::new()));
        // Private transcripts can be many and long, so a build that leaves them out never parses them.
        let turns = OnceLock::new();
        if front_matter.held_back.is_none() {
            turns.get_or_init(|| transcript::parse(&source, turns_start, &mut diagnostics));
            let is_imported = front_matter.is_transcript
                || front_matter.source_type.as_deref() == Some("imported")
                || is_talk && source.text().contains(transcript::POST_OPENING);
            if is_imported {
                diagnostics.extend(crate::credentials::find(&source));
            }
        }
        Self { source, front_matter, body, comments, field_links, diagnostics, turns_start, turns }
    }

    /// The messages of a transcript, which follow its text. Other pages have none.
    pub fn turns(&self) -> &[Turn] {
        self.turns
            .get_or_init(|| transcript::parse(&self.source, self.turns_start, &mut Vec::new()))
    }

    /// Stands in for the file that `cause` names. It is held back, and so is its talk page.
    pub fn unreadable(cause: Diagnostic) -> Self {
        let mut document = Self::parse(&cause.file, b"");
        document.front_matter.held_back = Some(HeldBack::Unclear);
        document.diagnostics.push(cause);
        document
    }

    /// The text of an article.
    pub fn article(&self) -> Option<&Prose> {
        match &self.body {
            Body::Article(prose) => Some(prose),
            Body::Talk(_) => None,
        }
    }

    /// The discussion on a talk page.
    pub fn talk(&self) -> Option<&Talk> {
        match &self.body {
            Body::Article(_) => None,
            Body::Talk(talk) => Some(talk),
        }
    }
}
