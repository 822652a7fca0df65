//! Links into the git host that keeps the wiki.

use std::ops::Range;

use serde::Deserialize;

use crate::urls::{decode, encode_component, encode_path, web_address};

/// What marks an address as Forgejo's, on a host whose name does not.
const FORGEJO_PATH: &str = "/src/branch";

/// A repository's web address.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Repository {
    /// With no slash at the end, and with GitLab's `/-`.
    root: String,
    layout: Layout,
    /// The folders whose files are in other repositories.
    pub(super) submodules: Vec<String>,
}

/// How a host lays out its addresses. Gitea's layout is Forgejo's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Layout {
    Github,
    Gitlab,
    Forgejo,
}

impl TryFrom<String> for Repository {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let url = web_address(text.trim()).ok_or_else(|| {
            format!("`{text}` is not a web address; write it like `https://github.com/team/wiki`")
        })?;
        let path = url.path().trim_end_matches('/').trim_end_matches(".git");
        let is_host = |name| url.host_str().is_some_and(|host| host.contains(name));
        let (layout, path, suffix) =
            match (path.strip_suffix("/-"), path.strip_suffix(FORGEJO_PATH)) {
                (Some(path), _) => (Layout::Gitlab, path, "/-"),
                (_, Some(path)) => (Layout::Forgejo, path, ""),
                _ if is_host("gitlab") => (Layout::Gitlab, path, "/-"),
                _ if ["codeberg", "forgejo", "gitea"].into_iter().any(is_host) => {
                    (Layout::Forgejo, path, "")
                }
                _ => (Layout::Github, path, ""),
            };
        // The origin leaves out any user name and token.
        let root = [&url.origin().ascii_serialization(), path, suffix].concat();
        Ok(Self { root, layout, submodules: Vec::new() })
    }
}

impl Repository {
    /// `action` is GitHub's word: `edit`, `commits`, `raw` or `blob`. A file of a submodule has no address.
    pub(crate) fn file(&self, action: &str, branch: &str, path: &str) -> Option<String> {
        let holds_file =
            |folder: &String| path.strip_prefix(folder).is_some_and(|rest| rest.starts_with('/'));
        if self.submodules.iter().any(holds_file) {
            return None;
        }
        Some(format!(
            "{}/{}/{}/{}",
            self.root,
            self.action(action),
            encode_path(branch),
            encode_path(path)
        ))
    }

    /// What the host has in its addresses where GitHub has `action`.
    fn action<'a>(&self, action: &'a str) -> &'a str {
        match (self.layout, action) {
            (Layout::Forgejo, "edit") => "_edit",
            (Layout::Forgejo, "new") => "_new",
            (Layout::Forgejo, "commits") => "commits/branch",
            (Layout::Forgejo, "raw") => "raw/branch",
            (Layout::Forgejo, "blob" | "tree") => "src/branch",
            _ => action,
        }
    }

    /// The path and the place of each address in `markdown` that leads to a file or folder on `branch`.
    pub(crate) fn linked_files(&self, markdown: &str, branch: &str) -> Vec<(String, Range<usize>)> {
        let linked_at = |start: usize| {
            let rest = &markdown[start + self.root.len()..];
            let after = |action| {
                rest.strip_prefix('/')?.strip_prefix(self.action(action))?.strip_prefix('/')
            };
            let rest = after("blob").or_else(|| after("tree"))?;
            let rest = [branch, "HEAD"]
                .iter()
                .find_map(|name| rest.strip_prefix(name)?.strip_prefix('/'))?;
            let path =
                rest.split(|c: char| c.is_whitespace() || "#?)]>\"'`|".contains(c)).next()?;
            let path = path.trim_end_matches(['.', ',', ';', ':']);
            Some((decode(path).into_owned(), start..markdown.len() - rest.len() + path.len()))
        };
        memchr::memmem::find_iter(markdown.as_bytes(), &self.root).filter_map(linked_at).collect()
    }

    /// The form that creates `path`.
    pub(crate) fn new_file(&self, branch: &str, path: &str) -> String {
        let parameter = if self.is_gitlab() { "file_name" } else { "filename" };
        let (action, branch) = (self.action("new"), encode_path(branch));
        format!("{}/{action}/{branch}?{parameter}={}", self.root, encode_component(path))
    }

    pub(crate) fn is_gitlab(&self) -> bool {
        self.layout == Layout::Gitlab
    }

    /// GitHub's form for an issue, filled in. The body comes last, since a script may add to it.
    pub(crate) fn new_issue(&self, template: Option<&str>, title: &str, body: &str) -> String {
        let template = template.map_or(String::new(), |name| format!("template={name}&"));
        format!(
            "{}/issues/new?{template}title={}&body={}",
            self.root,
            encode_component(title),
            encode_component(body)
        )
    }

    pub(crate) fn issue(&self, number: &str) -> String {
        format!("{}/issues/{number}", self.root)
    }

    pub(crate) fn commit(&self, hash: &str) -> String {
        format!("{}/commit/{hash}", self.root)
    }
}

/// Whether `word` is `#12` or a commit hash.
pub(crate) fn is_repository_reference(word: &str) -> bool {
    match word.strip_prefix('#') {
        Some(number) => !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()),
        // A hash of only digits may be a date, and one of only letters a word.
        None => {
            (7..=64).contains(&word.len())
                && word.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
                && word.bytes().any(|byte| byte.is_ascii_digit())
                && word.bytes().any(|byte| byte.is_ascii_alphabetic())
        }
    }
}
