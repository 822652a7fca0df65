//! Links into the git host that keeps the wiki.

use std::ops::Range;

use serde::Deserialize;

use crate::urls::{decode, encode_component, encode_path, web_address};

/// A repository's web address. GitLab's layout is used if the host's name says so, else GitHub's.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Repository {
    /// With no slash at the end, and with GitLab's `/-`.
    root: String,
}

impl TryFrom<String> for Repository {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let url = web_address(text.trim()).ok_or_else(|| {
            format!("`{text}` is not a web address; write it like `https://github.com/team/wiki`")
        })?;
        let path = url.path().trim_end_matches('/').trim_end_matches(".git");
        let is_gitlab = url.host_str().is_some_and(|host| host.contains("gitlab"));
        // The origin leaves out any user name and token.
        let origin = url.origin().ascii_serialization();
        Ok(Self { root: [origin.as_str(), path, if is_gitlab { "/-" } else { "" }].concat() })
    }
}

impl Repository {
    /// `action` is `edit`, `commits` or `blob`.
    pub(crate) fn file(&self, action: &str, branch: &str, path: &str) -> String {
        format!("{}/{action}/{}/{}", self.root, encode_path(branch), encode_path(path))
    }

    /// The path and the place of each address in `markdown` that leads to a file or folder on `branch`.
    pub(crate) fn linked_files(&self, markdown: &str, branch: &str) -> Vec<(String, Range<usize>)> {
        let linked_at = |start: usize| {
            let rest = &markdown[start + self.root.len()..];
            let rest = ["/blob/", "/tree/"].iter().find_map(|action| rest.strip_prefix(action))?;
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
        format!("{}/new/{}?{parameter}={}", self.root, encode_path(branch), encode_component(path))
    }

    pub(crate) fn is_gitlab(&self) -> bool {
        self.root.ends_with("/-")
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
