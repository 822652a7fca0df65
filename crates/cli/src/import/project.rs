//! Works out which project's folder an agent was working in, for `--project`. Some agents show that
//! only by where they keep the log.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};
use talkwiki_transcripts::{Conversation, Details};

/// The folder that `--project` names.
pub struct Project {
    /// The folder with its links followed, made absolute, and as it was given. It may be on another
    /// machine.
    paths: Vec<PathBuf>,
}

impl Project {
    pub fn at(folder: &Path) -> Self {
        let paths =
            [dunce::canonicalize(folder), std::path::absolute(folder), Ok(folder.to_owned())];
        Self {
            paths: paths.into_iter().flatten().map(|path| path.components().collect()).collect(),
        }
    }

    /// If a log has only a hash or a slug of its folder, and that is this project's, records the
    /// folder.
    pub fn resolve_folder_hash(&self, details: &mut Details) {
        let Some(known) = details.folder_hash.clone() else { return };
        for folder in self.paths.iter().map(|path| path.to_string_lossy()) {
            let hash = String::from_iter(
                Sha256::digest(folder.as_bytes()).iter().map(|byte| format!("{byte:02x}")),
            );
            if known == hash || known == cursor_slug(&folder) {
                details.held_in(&folder);
            }
        }
    }

    /// Whether the agent was working in this project's folder, or below it.
    pub fn contains(&self, details: &Details) -> bool {
        let Some(folder) = details.folder.as_deref().map(Path::new) else { return false };
        let folders = [folder.to_owned()].into_iter().chain(dunce::canonicalize(folder));
        folders.into_iter().any(|folder| self.paths.iter().any(|own| folder.starts_with(own)))
    }
}

/// Cursor's name for a project's folder.
fn cursor_slug(folder: &str) -> String {
    Vec::from_iter(
        folder.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()),
    )
    .join("-")
}

/// Adds what the name of `log`, and the files around it, say of its conversation.
pub fn add_details_from_location(
    log: &Path,
    conversation: &mut Conversation,
    details: &mut Details,
) {
    let Ok(log) = dunce::canonicalize(log) else { return };
    let parent_of_ancestor =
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
        "gemini-cli" => {
            read(parent_of_ancestor("chats"), ".project_root").map(|root| root.trim().to_owned())
        }
        "copilot" => field(parent_of_ancestor("chatSessions"), "workspace.json", "folder")
            .and_then(|address| {
                Some(
                    url::Url::parse(&address)
                        .ok()?
                        .to_file_path()
                        .ok()?
                        .to_string_lossy()
                        .into_owned(),
                )
            }),
        "cursor" => {
            let project_folder = parent_of_ancestor("agent-transcripts");
            details.is_subagent =
                project_folder.is_some() && parent_of_ancestor("subagents").is_some();
            details.folder_hash = project_folder
                .and_then(Path::file_name)
                .map(|name| cursor_slug(&name.to_string_lossy()));
            field(project_folder, ".workspace-trusted", "workspacePath")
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
    if let Some(folder) = folder {
        details.held_in(&folder);
    }
}
