//! The config's `[authors]`: which git identities may sign with which names.

use std::collections::BTreeMap;

use serde::Deserialize;

/// How a signature relates to a commit's author. Among several authors, the greatest counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signer {
    /// They differ, and the map knows neither.
    Unknown,
    /// They differ, and the map knows at least one.
    SomeoneElse,
    /// They are one.
    Matches,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(transparent)]
pub(crate) struct Authors(BTreeMap<String, Names>);

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "expected an e-mail address or a name, or a list of them")]
enum Names {
    One(String),
    Many(Vec<String>),
}

impl Authors {
    pub(crate) fn signer(&self, signature: &str, name: &str, email: &str) -> Signer {
        let full = format!("{name} <{email}>");
        let is_committer = |entry: &str| {
            [name, email, &full]
                .iter()
                .any(|known| !known.is_empty() && matches_entry(entry, known))
        };
        let pairs = || self.both_ways();
        let is_mapped = pairs().any(|(entry, _)| matches_entry(entry, signature));
        // Anyone can take any name in git, so for a mapped signature that alone proves nothing.
        let is_own = signature.eq_ignore_ascii_case(email)
            || !is_mapped && signature.to_lowercase() == name.to_lowercase();
        if is_own
            || pairs().any(|(one, other)| matches_entry(one, signature) && is_committer(other))
        {
            Signer::Matches
        } else if is_mapped || pairs().any(|(entry, _)| is_committer(entry)) {
            Signer::SomeoneElse
        } else {
            Signer::Unknown
        }
    }

    /// Whether `name` is a model's or a bot's. A model's name counts only with a version, since
    /// people are called Claude too. So does a name that the map lists with `*`.
    pub(crate) fn is_agent(&self, name: &str) -> bool {
        const MODELS: [&str; 14] = [
            "claude", "gpt", "gemini", "llama", "mistral", "qwen", "deepseek", "grok", "kimi",
            "glm", "opus", "sonnet", "haiku", "devin",
        ];
        const TOOLS: [&str; 10] = [
            "bot",
            "agent",
            "assistant",
            "chatgpt",
            "codex",
            "copilot",
            "cursor",
            "aider",
            "opencode",
            "cline",
        ];
        let lower = name.to_lowercase();
        let local = lower.split('@').next().unwrap_or_default();
        let mut words = local.split(|c: char| !c.is_alphabetic());
        let is_product = local.contains(|c: char| c.is_ascii_digit())
            || local.contains("-code")
            || local.contains("-cli")
            || local == "claude";
        words.any(|word| TOOLS.contains(&word) || is_product && MODELS.contains(&word))
            || self.both_ways().any(|(entry, _)| entry.ends_with('*') && matches_entry(entry, name))
    }

    /// The e-mail address that the map pairs with `signature`.
    pub(crate) fn address_of(&self, signature: &str) -> Option<&str> {
        let mut mapped = self
            .both_ways()
            .filter(|(entry, other)| matches_entry(entry, signature) && other.contains('@'));
        mapped.next().and_then(|(_, other)| other.trim_end_matches('>').rsplit('<').next())
    }

    /// The name that the map pairs with an e-mail address or login.
    pub(crate) fn signature_of(&self, login: &str) -> Option<&str> {
        let is_login = |entry: &str| {
            matches_entry(entry.trim_end_matches('>').rsplit('<').next().unwrap_or(entry), login)
        };
        // Whoever runs an agent may sign as it, but is not it.
        let is_person =
            |name: &&str| !is_address(name) && !name.ends_with('*') && !self.is_agent(name);
        let keys = self.pairs().filter(|(_, value)| is_login(value)).map(|(key, _)| key);
        let values = self
            .pairs()
            .filter(|(key, _)| is_address(key) && is_login(key))
            .map(|(_, value)| value);
        keys.chain(values).find(is_person).map(|name| name.trim_start_matches('@'))
    }

    /// The names in the map, perhaps repeated, without its addresses and patterns.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let names = self.pairs().map(|(key, value)| if is_address(key) { value } else { key });
        names
            .filter(|name| !is_address(name) && !name.ends_with('*'))
            .map(|name| name.trim().trim_start_matches('@'))
            .filter(|name| !name.is_empty())
    }

    /// Each pair in both directions, because people write the map both ways round.
    fn both_ways(&self) -> impl Iterator<Item = (&str, &str)> {
        self.pairs().flat_map(|(key, value)| [(key, value), (value, key)])
    }

    fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|(key, names)| {
            let names = match names {
                Names::One(name) => std::slice::from_ref(name),
                Names::Many(names) => names,
            };
            names.iter().map(move |name| (key.as_str(), name.as_str()))
        })
    }
}

fn is_address(entry: &str) -> bool {
    entry.trim_start_matches('@').contains('@')
}

/// Whether `text` matches an entry of the map, in any letter case. A final `*` matches any ending,
/// as in `claude-*`.
fn matches_entry(entry: &str, text: &str) -> bool {
    let entry = entry.trim().trim_start_matches('@').to_lowercase();
    let text = text.to_lowercase();
    entry.strip_suffix('*').map_or(entry == text, |start| text.starts_with(start))
}
