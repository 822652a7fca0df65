//! A name and an address, as commits carry them.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ask;

/// For an author whom git has no address for.
const NO_ADDRESS: &str = "noreply@talkwiki.invalid";

/// Someone as git knows them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    pub email: String,
}

impl Identity {
    pub fn new(name: &str, email: Option<&str>) -> Self {
        let plain = |text: &str| text.replace(['<', '>', '\n'], "").trim().to_owned();
        Self { name: plain(name), email: plain(email.unwrap_or(NO_ADDRESS)) }
    }

    /// Reads `Name <email>`.
    pub fn parse(text: &str) -> Self {
        let (name, email) = text.split_once('<').unwrap_or((text, ""));
        Self::new(name, email.split('>').next())
    }

    /// Whoever would author a commit in `folder`.
    pub fn current(folder: &Path) -> Option<Self> {
        ask(folder, &["var", "GIT_AUTHOR_IDENT"]).map(|text| Self::parse(&text))
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.email.as_str() {
            "" => write!(out, "{}", self.name),
            email => write!(out, "{} <{email}>", self.name),
        }
    }
}
