//! Reads `talkwiki.toml`. `docs/config.md` describes each key.

mod adopted;
mod authors;
mod csp;
mod errors;
mod repository;
mod talk;
mod values;

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, de};
use talkwiki_parser::talk::{Post, Suspicion, Topic};
use talkwiki_parser::{Code, Diagnostic, Document, Severity, Source};

use crate::urls::{BaseUrl, Urls};
pub use adopted::{Adopted, NavigationEntry};
use authors::Authors;
pub use authors::Signer;
pub(crate) use errors::toml_diagnostic;
use repository::Repository;
pub(crate) use repository::is_repository_reference;
pub use talk::TalkRules;

/// A wiki's settings.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    title: Option<String>,
    /// The folder that holds the pages, from the wiki's root.
    pub pages: Option<String>,
    /// The tool that the pages were written for.
    pub dialect: Option<talkwiki_parser::Tool>,
    /// Globs of the files in the pages' folder that are no part of the wiki.
    pub exclude: Vec<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub adopted: Adopted,
    pub(crate) description: Option<String>,
    /// Where the site is published.
    pub base_url: BaseUrl,
    /// The language of the pages.
    #[serde(deserialize_with = "values::language")]
    pub lang: String,
    /// The name of a built-in theme, or a folder.
    pub theme: String,
    pub(crate) logo: Option<String>,
    pub(crate) favicon: Option<String>,
    pub(crate) links: Vec<HeaderLink>,
    pub(crate) repository: Option<Repository>,
    branch: Option<String>,
    pub(crate) html_links: bool,
    pub(crate) trust_html: bool,
    pub(crate) raw_markdown: bool,
    pub(crate) names: BTreeMap<String, String>,
    prefixes: BTreeMap<String, Tint>,
    checks: BTreeMap<Rule, Level>,
    authors: Authors,
    waivers: Vec<Waiver>,
    /// Who may do what in discussions.
    pub talk: TalkRules,
    /// What the host allows.
    pub hosting: Hosting,
    search: Search,
    pub(crate) csp: csp::Csp,
    pub(crate) extra: toml::Table,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            title: None,
            pages: None,
            dialect: None,
            exclude: Vec::new(),
            adopted: Adopted::default(),
            description: None,
            base_url: BaseUrl::default(),
            lang: "en".into(),
            theme: "default".into(),
            logo: None,
            favicon: None,
            links: Vec::new(),
            repository: None,
            branch: None,
            html_links: false,
            trust_html: false,
            raw_markdown: true,
            names: BTreeMap::new(),
            prefixes: BTreeMap::new(),
            checks: BTreeMap::new(),
            authors: Authors::default(),
            waivers: Vec::new(),
            talk: TalkRules::default(),
            hosting: Hosting::default(),
            search: Search::default(),
            csp: csp::Csp::default(),
            extra: toml::Table::new(),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a link like `{ title = \"Status\", url = \"https://…\" }`"
)]
pub(crate) struct HeaderLink {
    pub title: String,
    #[serde(deserialize_with = "values::link")]
    pub url: String,
}

/// Clears one post that looks like a prompt injection, so that it is published normally.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a `[[waivers]]` table with a `post`")]
struct Waiver {
    post: String,
    /// Only people read this.
    #[serde(default, rename = "reason")]
    _reason: String,
}

/// The `[search]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a `[search]` table")]
struct Search {
    model: Option<String>,
}

/// The `[hosting]` table. The defaults are those of Cloudflare Pages' free plan.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a `[hosting]` table")]
#[non_exhaustive]
pub struct Hosting {
    pub(crate) redirect_pages: bool,
    /// Whether `--private` may run on Cloudflare Pages.
    pub allow_private: bool,
    /// Files in a site.
    pub max_files: usize,
    /// The size of one file, in MiB.
    pub max_file_mib: usize,
    /// Rules in `_headers`.
    pub max_header_rules: usize,
    /// Plain rules in `_redirects`.
    pub max_static_redirects: usize,
    /// Rules in `_redirects` from the first with a placeholder on.
    pub max_dynamic_redirects: usize,
}

impl Default for Hosting {
    fn default() -> Self {
        Self {
            redirect_pages: false,
            allow_private: false,
            max_files: 20_000,
            max_file_mib: 25,
            max_header_rules: 100,
            max_static_redirects: 2000,
            max_dynamic_redirects: 100,
        }
    }
}

/// The colour of a topic's prefix or an author's avatar.
#[derive(Debug, Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tint {
    Blue,
    Purple,
    Red,
    Amber,
    Green,
    Teal,
    Pink,
    Neutral,
}

/// The severity that `[checks]` gives a rule.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    #[serde(alias = "allow")]
    Off,
    #[serde(alias = "warn")]
    Warning,
    #[serde(alias = "deny")]
    Error,
}

/// A rule whose level the config may set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rule(Code);

impl<'de> Deserialize<'de> for Rule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        match Code::ALL.iter().find(|code| code.name() == name) {
            Some(code) if code.is_fatal() => Err(de::Error::custom(format!(
                "`{name}` is always an error, since no site can be built past it; remove this line"
            ))),
            Some(&code) => Ok(Self(code)),
            None => {
                let known: Vec<_> = Code::ALL.iter().map(|code| code.name()).collect();
                let known = known.join("`, `");
                Err(de::Error::custom(format!("unknown rule `{name}`, expected one of `{known}`")))
            }
        }
    }
}

impl Config {
    /// The embedding model for search by meaning, if it is not the default one.
    #[doc(hidden)]
    pub fn search_model(&self) -> Option<&str> {
        self.search.model.as_deref()
    }

    /// The language of the pages without its region, in lower case: `pt` for `pt-BR`.
    #[doc(hidden)]
    pub fn language(&self) -> String {
        self.lang.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase()
    }

    /// Reads `talkwiki.toml`.
    pub fn parse(source: &Source) -> Result<Self, Diagnostic> {
        let config: Self = toml::from_str(source.text())
            .map_err(|error| errors::config_diagnostic(source, &error))?;
        if config.talk.post_via.is_some() && config.issues().is_none() {
            let at = source.text().find("post_via").unwrap_or_default();
            let hint =
                "set `repository = \"https://github.com/team/wiki\"` above the first `[table]`";
            return Err(source.diagnostic(
                Code::Config,
                at..at,
                "posting through issues needs a repository on GitHub",
                hint,
            ));
        }
        Ok(config)
    }

    pub(crate) fn title(&self) -> &str {
        self.title.as_deref().or(self.adopted.title.as_deref()).unwrap_or("Wiki")
    }

    /// The link to a new issue that is filled in, if issues take the readers' posts.
    pub(crate) fn new_issue(&self, title: &str, body: &str) -> Option<String> {
        Some(self.issues()?.new_issue(self.adopted.issue_template.as_deref(), title, body))
    }

    /// The branch for edit and history links.
    pub(crate) fn branch(&self) -> &str {
        self.branch.as_deref().unwrap_or("main")
    }

    /// Whether `repository` is set.
    #[doc(hidden)]
    pub fn has_repository(&self) -> bool {
        self.repository.is_some()
    }

    /// Takes from a clone of the repository its `default_branch`, unless `branch` is set, and the paths
    /// of its `submodules`.
    #[doc(hidden)]
    pub fn adopt_clone(
        &mut self,
        default_branch: impl FnOnce() -> Option<String>,
        submodules: Vec<String>,
    ) {
        self.branch = self.branch.take().or_else(default_branch);
        if let Some(repository) = &mut self.repository {
            repository.submodules = submodules;
        }
    }

    /// The repository whose issues take the readers' posts.
    pub(crate) fn issues(&self) -> Option<&Repository> {
        self.talk
            .post_via
            .and(self.repository.as_ref())
            .filter(|repository| !repository.is_gitlab())
    }

    /// `diagnostic` at the level that `[checks]` gives its rule, or `None` if the rule is off.
    pub fn leveled(&self, mut diagnostic: Diagnostic) -> Option<Diagnostic> {
        match self.checks.get(&Rule(diagnostic.code)) {
            Some(Level::Off) => return None,
            Some(Level::Warning) => diagnostic.severity = Severity::Warning,
            Some(Level::Error) => diagnostic.severity = Severity::Error,
            None => {}
        }
        Some(diagnostic)
    }

    /// These settings, with `checks`, `authors`, `waivers` and `talk` taken from the config in
    /// `base`. If those cannot be read, they are the defaults, and the diagnostic says why.
    pub fn with_rules_of(&self, base: &Source) -> (Self, Option<Diagnostic>) {
        let read = toml::de::DeTable::parse(base.text()).and_then(|mut table| {
            let is_rule = |key: &str| matches!(key, "checks" | "authors" | "waivers" | "talk");
            let entries = std::mem::take(table.get_mut()).into_iter();
            *table.get_mut() = entries.filter(|(key, _)| is_rule(key.get_ref())).collect();
            Self::deserialize(toml::Deserializer::from(table))
        });
        let fault = read.as_ref().err().map(|error| toml_diagnostic(Code::Config, base, error));
        let Self { checks, authors, waivers, talk, .. } = read.unwrap_or_default();
        (Self { checks, authors, waivers, talk, ..self.clone() }, fault)
    }

    /// Whether the person whom git knows by `name` and `email` may sign as `signature`.
    pub fn signer(&self, signature: &str, name: &str, email: &str) -> Signer {
        self.authors.signer(signature, name, email)
    }

    pub(crate) fn urls(&self) -> Urls<'_> {
        Urls::new(&self.base_url, self.html_links)
    }

    fn is_off(&self, code: Code) -> bool {
        matches!(self.checks.get(&Rule(code)), Some(Level::Off))
    }

    /// Whether the person whom git knows by `name` and `email` is one of `people`.
    pub fn is_among(&self, people: &[String], name: &str, email: &str) -> bool {
        people.iter().any(|person| self.signer(person, name, email) == Signer::Matches)
    }

    /// Whether `name` is that of a model or a bot.
    pub fn is_agent(&self, name: &str) -> bool {
        self.authors.is_agent(name)
    }

    /// The e-mail address that `[authors]` gives `signature`.
    pub fn address_of(&self, signature: &str) -> Option<&str> {
        self.authors.address_of(signature)
    }

    /// What `[authors]` calls the person who has this e-mail address or login, or else that itself.
    pub fn signature_of<'a>(&'a self, login: &'a str) -> &'a str {
        self.authors.signature_of(login).unwrap_or(login)
    }

    /// The names that `[authors]` lets people sign with.
    pub(crate) fn author_names(&self) -> impl Iterator<Item = &str> {
        self.authors.names()
    }

    /// These settings, with the waivers of `other` as well.
    #[must_use]
    pub fn with_waivers_of(mut self, other: &Self) -> Self {
        self.waivers.extend(other.waivers.iter().cloned());
        self
    }

    /// Whether `post` of `document` looks like an attack, and no waiver clears it. A flagged topic
    /// heading also flags the topic's first post.
    pub fn flags_post(&self, document: &Document, topic: &Topic, post: &Post) -> bool {
        let opens_topic = || topic.posts.first().is_some_and(|first| first.id == post.id);
        let mut flags = document
            .talk()
            .into_iter()
            .flat_map(|talk| &talk.suspicions)
            .filter(|found| self.flags(found));
        flags.any(|flag| {
            post.holds(flag.range.start)
                || topic.heading.contains(&flag.range.start) && opens_topic()
        })
    }

    /// Whether `suspicion` is certain enough to flag its text, and is not waived.
    pub(crate) fn flags(&self, suspicion: &Suspicion) -> bool {
        !suspicion.is_in_code
            && !suspicion.is_doubtful
            && !self.is_off(Code::Injection)
            && !self.waives(suspicion)
    }

    pub(crate) fn waives(&self, suspicion: &Suspicion) -> bool {
        self.waivers.iter().any(|waiver| suspicion.is_waived_by(&waiver.post))
    }

    /// The prefixes that a new topic is offered.
    pub(crate) fn prefixes(&self) -> Vec<&str> {
        let usual = ["QUESTION", "PROPOSAL", "BUG", "TODO", "RFC"];
        let own = self
            .prefixes
            .keys()
            .filter(|own| !usual.iter().any(|known| known.eq_ignore_ascii_case(own)));
        usual.into_iter().chain(own.map(String::as_str)).collect()
    }

    /// The colour of a topic's prefix. `[PATCH v2]` has that of `PATCH`, unless it has its own.
    pub(crate) fn tint(&self, prefix: &str) -> Tint {
        let configured = |word: &str| {
            self.prefixes
                .iter()
                .find(|(name, _)| name.to_uppercase() == word)
                .map(|(_, &tint)| tint)
        };
        let first_word = prefix.split(' ').next().unwrap_or(prefix);
        configured(prefix).or_else(|| configured(first_word)).unwrap_or(match first_word {
            "QUESTION" => Tint::Blue,
            "PROPOSAL" | "RFC" => Tint::Teal,
            "BUG" => Tint::Red,
            "TODO" => Tint::Amber,
            "DECIDED" => Tint::Purple,
            _ => Tint::Neutral,
        })
    }
}
