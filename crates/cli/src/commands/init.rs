//! `talkwiki init`.

use std::fs;
use std::path::Path;

use super::create_new;
use crate::args::Init;
use crate::failure::Result;
use crate::terminal;
use crate::wiki::CONFIG_FILE;

const SAMPLE_PAGES: [(&str, &str); 3] = [
    ("pages/index.md", include_str!("../../starter/index.md")),
    ("pages/index.talk.md", include_str!("../../starter/index.talk.md")),
    ("pages/writing-pages.md", include_str!("../../starter/writing-pages.md")),
];

pub fn run(arguments: &Init, root: Option<&Path>) -> Result {
    let folder =
        root.unwrap_or(Path::new("")).join(arguments.dir.as_deref().unwrap_or(Path::new("")));
    let create = |name: &str, text: &str| create_new(&folder.join(name), name, text.as_bytes());

    create(CONFIG_FILE, include_str!("../../starter/talkwiki.toml"))?;
    create(".gitignore", "/dist/\n")?;
    // A sample home page would take the place of an existing wiki's own.
    let is_page =
        |entry: fs::DirEntry| !crate::wiki::is_ignored(&entry.file_name().to_string_lossy());
    if !fs::read_dir(folder.join("pages")).is_ok_and(|entries| entries.flatten().any(is_page)) {
        let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%MZ").to_string();
        for (name, text) in SAMPLE_PAGES {
            create(name, &text.replace("{now}", &now))?;
        }
    }
    let enter = if folder.as_os_str().is_empty() {
        String::new()
    } else {
        format!("cd {:?} && ", folder.display())
    };
    terminal::say(format!("\nNext: {enter}talkwiki serve --watch"))
}
