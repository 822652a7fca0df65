//! Parses one file of a wiki into a [`Document`].
//!
//! 1. The bytes are decoded, and the front matter is read.
//! 2. A talk page is parsed into topics and posts. An article has its `%% comments %%` cut, and is
//!    translated from its dialect.
//! 3. Each text is parsed as Markdown. If the file is to be published, its transcript is parsed and
//!    searched for credentials. A command that reports no problems may skip this step.

use std::sync::OnceLock;

use crate::discussion::{self, Talk};
use crate::markdown::{self, Dialect, Prose};
use crate::transcript::{self, Turn};
use crate::{
    Capabilities, Code, Diagnostic, FrontMatter, HeldBack, Include, IncludeResolver, Includer,
    Source, Tool, foreign, front_matter,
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
            .find_map(|extension| strip_suffix_ignoring_case(path, extension))?;
        let article = strip_suffix_ignoring_case(stem, ".talk");
        Some(Self { stem: article.unwrap_or(stem), is_talk: article.is_some() })
    }
}

fn strip_suffix_ignoring_case<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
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
    /// The offset at which a transcript's messages start. For other pages it is the end of the
    /// text.
    turns_start: usize,
    turns: OnceLock<Vec<Turn>>,
}

/// What follows a file's front matter.
#[derive(Debug)]
pub enum Body {
    /// An article, in the format `doc/v1`.
    Article(Prose),
    /// A talk page, in the format `talk/v1`.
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

    /// Parses a file that was written for `tool` and may include other files. `lang` is its likely
    /// language, which helps to guess an encoding other than UTF-8.
    pub fn parse_as(
        path: &str,
        bytes: &[u8],
        tool: Option<Tool>,
        lang: &str,
        includer: &Includer<'_>,
    ) -> Self {
        let resolver = |include: Include<'_>| match include {
            Include::File { from, target } | Include::Import { from, target } => {
                includer(from, target)
            }
            Include::AppendedFiles => includer(path, ""),
        };
        Self::skim(path, bytes, tool, lang, &resolver).checked()
    }

    /// Like [`Self::parse_as`], but each text is parsed only when it is needed, so
    /// [`Self::diagnostics`] lacks the problems that [`Self::checked`] adds.
    #[doc(hidden)]
    pub fn skim(
        path: &str,
        bytes: &[u8],
        tool: Option<Tool>,
        lang: &str,
        resolver: &IncludeResolver<'_>,
    ) -> Self {
        if bytes.len() > MAX_FILE_BYTES {
            let message = "this file is larger than the limit of 16 MiB";
            let hint = "split it into several pages";
            return Self::unreadable(Diagnostic::new(Code::Limit, path, message, hint));
        }
        let is_talk = FileName::parse(path).is_some_and(|name| name.is_talk);
        let capabilities = Capabilities::of(tool);
        let mut diagnostics = Vec::new();
        let source = Source::decode_in(path, bytes, lang, &mut diagnostics);
        let (front_matter, body_start) = front_matter::read(&source, is_talk, &mut diagnostics);
        diagnostics.extend(crate::conflicts::leftover_markers(&source, is_talk));

        let file = UnparsedBody { source, front_matter, body_start, diagnostics };
        if is_talk { file.into_talk_page() } else { file.into_article(capabilities, resolver) }
    }

    /// Parses every text of a document that was [skimmed](Self::skim), and adds its problems.
    #[doc(hidden)]
    #[must_use]
    pub fn checked(mut self) -> Self {
        let mut check = |prose: &Prose| prose.check(&self.source, &mut self.diagnostics);
        match &self.body {
            Body::Article(prose) => check(prose),
            Body::Talk(talk) => talk.prose().for_each(|(prose, ..)| check(prose)),
        }
        // Private transcripts can be many and long, so a build that leaves them out never parses them.
        if self.front_matter.held_back.is_none() {
            self.check_imported_text();
        }
        self
    }

    /// Parses the messages of a transcript, and looks for credentials in any imported conversation.
    fn check_imported_text(&mut self) {
        self.turns =
            transcript::parse(&self.source, self.turns_start, &mut self.diagnostics).into();
        let is_imported = self.front_matter.is_transcript
            || self.front_matter.source_type.as_deref() == Some("imported")
            || self.talk().is_some() && self.source.text().contains(transcript::POST_OPENING);
        if is_imported {
            self.diagnostics.extend(crate::credentials::find(&self.source));
        }
    }

    /// The messages of a transcript, which follow its text. Other pages have none.
    pub fn turns(&self) -> &[Turn] {
        self.turns
            .get_or_init(|| transcript::parse(&self.source, self.turns_start, &mut Vec::new()))
    }

    /// A placeholder for the file that `cause` names, which could not be read. It is held back, and
    /// so is its talk page.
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

/// A file whose front matter has been read, and whose body has not.
struct UnparsedBody {
    source: Source,
    front_matter: FrontMatter,
    body_start: usize,
    diagnostics: Vec<Diagnostic>,
}

impl UnparsedBody {
    fn into_talk_page(self) -> Document {
        let Self { source, front_matter, body_start, mut diagnostics } = self;
        Document {
            body: Body::Talk(discussion::parse(&source, body_start, &mut diagnostics)),
            comments: None,
            field_links: None,
            turns_start: source.text().len(),
            turns: OnceLock::new(),
            source,
            front_matter,
            diagnostics,
        }
    }

    fn into_article(
        mut self,
        capabilities: &'static Capabilities,
        resolver: &IncludeResolver<'_>,
    ) -> Document {
        let comments = self.cut_comments();
        let turns_start = self.article_end();
        let Self { source, mut front_matter, body_start, mut diagnostics } = self;

        let range = body_start..turns_start;
        let prose = foreign::translate(
            &source,
            range.clone(),
            &front_matter,
            capabilities,
            resolver,
            &mut diagnostics,
        )
        .unwrap_or_else(|| Prose::at(&source, range, Dialect::Article));
        let former_address = foreign::former_address(capabilities, source.path(), &front_matter);
        front_matter.aliases.extend(former_address);
        if capabilities.hashtags {
            front_matter.add_tags(markdown::tags_in(&prose));
        }
        Document {
            body: Body::Article(prose),
            comments,
            field_links: front_matter_links(&source, &front_matter),
            turns_start,
            turns: OnceLock::new(),
            source,
            front_matter,
            diagnostics,
        }
    }

    /// The offset at which the article's own text ends. In a transcript, the messages follow it.
    fn article_end(&self) -> usize {
        let text = self.source.text();
        if self.front_matter.is_transcript {
            transcript::start(text, self.body_start)
        } else {
            text.len()
        }
    }

    /// Removes the `%% comments %%` from the source, and returns their text, parsed.
    fn cut_comments(&mut self) -> Option<Prose> {
        let (path, text) = (self.source.path(), self.source.text());
        // In a transcript's messages, `%%` is only text.
        let before_messages =
            self.front_matter.is_transcript.then(|| Source::new(path, &text[..self.article_end()]));
        let searched = before_messages.as_ref().unwrap_or(&self.source);
        let ranges = markdown::find_comments(searched, self.body_start, &mut self.diagnostics);
        if ranges.is_empty() {
            return None;
        }
        let texts: Vec<_> = ranges.iter().map(|range| &text[range.clone()]).collect();
        let comments = Prose::rewritten(&texts.join("\n\n"), Vec::new(), Dialect::Article);
        self.source = self.source.without(&ranges);
        Some(comments)
    }
}

/// The wikilinks in an article's front matter, parsed. A transcript's fields are not the author's, so
/// their links do not count.
fn front_matter_links(source: &Source, front_matter: &FrontMatter) -> Option<Prose> {
    if front_matter.is_transcript {
        return None;
    }
    let links = front_matter.wikilinks(source);
    (!links.is_empty()).then(|| Prose::from_lines(source, &links, Dialect::Line))
}
