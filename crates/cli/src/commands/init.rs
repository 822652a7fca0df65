//! `talkwiki init`.

use std::fs;
use std::path::{Path, PathBuf};

use super::create_new;
use crate::args::Init;
use crate::failure::Result;
use crate::wiki::CONFIG_FILE;
use crate::{edit, git, terminal};

const SAMPLE_PAGES: [(&str, &str); 3] = [
    ("pages/index.md", include_str!("../../starter/index.md")),
    ("pages/index.talk.md", include_str!("../../starter/index.talk.md")),
    ("pages/writing-pages.md", include_str!("../../starter/writing-pages.md")),
];
const WORKFLOW: &str = ".github/workflows/talkwiki.yml";

pub fn run(arguments: &Init, root: Option<&Path>) -> Result {
    let named: PathBuf = root.into_iter().chain(arguments.dir.as_deref()).collect();
    let folder = Path::new(".").join(&named);
    let create = |name: &str, text: &str| create_new(&folder.join(name), name, text.as_bytes());

    create(CONFIG_FILE, include_str!("../../starter/talkwiki.toml"))?;
    create("AGENTS.md", include_str!("../../starter/AGENTS.md"))?;
    // A sample home page would take the place of an existing wiki's own.
    let is_page =
        |entry: fs::DirEntry| !crate::wiki::is_ignored(&entry.file_name().to_string_lossy());
    if !fs::read_dir(folder.join("pages")).is_ok_and(|entries| entries.flatten().any(is_page)) {
        let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%MZ").to_string();
        for (name, text) in SAMPLE_PAGES {
            create(name, &text.replace("{now}", &now))?;
        }
    }
    create(".gitignore", "/dist/\n")?;
    set_up_merging(&folder)?;
    if arguments.ci {
        // GitHub reads workflows only at the top of the repository.
        let [up, down] = ["--show-cdup", "--show-prefix"]
            .map(|flag| git::ask(&folder, &["rev-parse", flag]).unwrap_or_default());
        let wiki = serde_json::Value::from(format!("./{down}")).to_string();
        create(
            &format!("{up}{WORKFLOW}"),
            &include_str!("../../starter/check.yml").replace("{folder}", &wiki),
        )?;
        terminal::tell(
            "The workflow installs talkwiki from a wheel that you commit as tools/talkwiki-*.whl.",
        );
    }
    let enter =
        if named.as_os_str().is_empty() { String::new() } else { format!("cd {named:?} && ") };
    terminal::say(format!("\nNext: {enter}talkwiki serve --watch"))
}

/// Names the merge driver in `.gitattributes` and, in a repository, says how to run it.
fn set_up_merging(folder: &Path) -> Result {
    let path = folder.join(".gitattributes");
    let old = fs::read(&path).unwrap_or_default();
    if String::from_utf8_lossy(&old).contains("merge=talkwiki") {
        terminal::say("   kept .gitattributes")?;
    } else {
        edit::append_line(&path, "*.talk.md merge=talkwiki")?;
        terminal::say(if old.is_empty() {
            "created .gitattributes"
        } else {
            "  added a line to .gitattributes"
        })?;
    }

    let key = "merge.talkwiki.driver";
    if git::ask(folder, &["rev-parse", "--git-dir"]).is_none() {
        terminal::tell("After `git init`, run `talkwiki init` again to register the merge driver.");
    } else if git::ask(folder, &["config", key]).is_none() {
        let driver = format!("{} merge-driver %O %A %B", own_command());
        let is_set = git::ask(folder, &["config", "--local", key, &driver]).is_some();
        terminal::say(if is_set {
            "registered the merge driver with git"
        } else {
            "could not register the merge driver with git"
        })?;
    }
    Ok(())
}

/// How git's shell can run this program: by name if that is on the PATH, else by its full path.
fn own_command() -> String {
    let name = format!("talkwiki{}", std::env::consts::EXE_SUFFIX);
    let is_on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(&name).is_file());
    match std::env::current_exe().ok().filter(|_| !is_on_path) {
        Some(path) => {
            format!("'{}'", path.display().to_string().replace('\'', r"'\''").replace('%', "%%"))
        }
        None => "talkwiki".to_owned(),
    }
}
