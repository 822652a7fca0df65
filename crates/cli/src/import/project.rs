//! Which project a conversation was held in. Some agents say so only through where they keep its log.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};
use talkwiki_transcripts::{Conversation, Details};

/// The folder that `--project` names.
pub struct Project {
    /// As it was given, and with its links followed. It may be on another machine.
    spellings: Vec<PathBuf>,
}

impl Project {
    pub fn at(folder: &Path) -> Self {
        let spellings =
            [dunce::canonicalize(folder), std::path::absolute(folder), Ok(folder.to_owned())];
        Self {
            spellings: spellings
                .into_iter()
                .flatten()
                .map(|path| path.components().collect())
                .collect(),
        }
    }

    /// Names the folder of a log that has only a hash or a slug of it, if that is this one's.
    pub fn recognise(&self, details: &mut Details) {
        let Some(known) = details.folder_hash.clone() else { return };
        for folder in self.spellings.iter().map(|path| path.to_string_lossy()) {
            let hash = String::from_iter(
                Sha256::digest(folder.as_bytes()).iter().map(|byte| format!("{byte:02x}")),
            );
            if known == hash || known == slug(&folder) {
                details.held_in(&folder);
            }
        }
    }

    pub fn holds(&self, details: &Details) -> bool {
        let Some(folder) = details.folder.as_deref().map(Path::new) else { return false };
        let folders = [folder.to_owned()].into_iter().chain(dunce::canonicalize(folder));
        folders.into_iter().any(|folder| self.spellings.iter().any(|own| folder.starts_with(own)))
    }
}

/// Cursor's name for a project's folder.
fn slug(folder: &str) -> String {
    Vec::from_iter(
        folder.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()),
    )
    .join("-")
}

/// Adds what the name of `log`, and the files around it, say of its conversation.
pub fn complete(log: &Path, conversation: &mut Conversation, details: &mut Details) {
    let Ok(log) = dunce::canonicalize(log) else { return };
    let above =
        |name: &str| log.ancestors().find(|folder| folder.ends_with(name)).and_then(Path::parent);
    let read = |folder: Option<&Path>, name: &str| fs::read_to_string(folder?.join(name)).ok();
    let field = |folder, name, key: &str| {
        Some(serde_json::from_str::<Value>(&read(folder, name)?).ok()?[key].as_str()?.to_owned())
    };
    let file_name = log.file_name().unwrap_or_default().to_string_lossy();
    let folder = match &*conversation.source {
        _ if details.is_restored => None,
        "aider" if file_name.starts_with(".aider") => {
            log.parent().map(|folder| folder.to_string_lossy().into_owned())
        }
        "gemini-cli" => read(above("chats"), ".project_root").map(|root| root.trim().to_owned()),
        "copilot" => field(above("chatSessions"), "workspace.json", "folder").and_then(|address| {
            Some(
                url::Url::parse(&address).ok()?.to_file_path().ok()?.to_string_lossy().into_owned(),
            )
        }),
        "cursor" => {
            let home = above("agent-transcripts");
            details.is_subagent = home.is_some() && above("subagents").is_some();
            details.folder_hash =
                home.and_then(Path::file_name).map(|name| slug(&name.to_string_lossy()));
            field(home, ".workspace-trusted", "workspacePath")
        }
        "ai-studio" => {
            let title = file_name.trim_end_matches(".json").trim_end_matches(".txt");
            if !title.starts_with("Untitled") {
                title.clone_into(&mut conversation.title);
            }
            None
        }
        _ => None,
    };
    folder.inspect(|folder| details.held_in(folder));
}
