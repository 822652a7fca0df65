//! `talkwiki init`: starts a wiki, or adopts the docs that are there.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use talkwiki_parser::Source;
use talkwiki_render::Config;

use super::create_new;
use crate::args::Init;
use crate::failure::{IoContext, Result};
use crate::git::Repository;
use crate::wiki::{CONFIG_FILE, Settings, SiteOptions, Wiki, host};
use crate::{edit, git, terminal};

const SAMPLE_PAGES: [(&str, &str); 3] = [
    ("pages/index.md", include_str!("../../starter/index.md")),
    ("pages/index.talk.md", include_str!("../../starter/index.talk.md")),
    ("pages/writing-pages.md", include_str!("../../starter/writing-pages.md")),
];
const CHECK_WORKFLOW: (&str, &str) =
    (".github/workflows/talkwiki.yml", include_str!("../../starter/check.yml"));
const POSTING_FILES: [(&str, &str); 2] = [
    (".github/workflows/talkwiki-posts.yml", include_str!("../../starter/posts.yml")),
    (host::ISSUE_TEMPLATE, include_str!("../../starter/issue-template.md")),
];

pub fn run(arguments: &Init, root: Option<&Path>) -> Result {
    let named: PathBuf = root.into_iter().chain(arguments.dir.as_deref()).collect();
    let folder = Path::new(".").join(&named);
    let create = |name: &str, text: &str| create_new(&folder.join(name), name, text.as_bytes());

    // Documentation that is here already stays where it is, and keeps its title.
    let wiki = if folder.exists() { Wiki::look_for(Some(&folder))?.ok() } else { None };
    let adopted = wiki.as_ref().and_then(Wiki::pages_name);
    let mut config = include_str!("../../starter/talkwiki.toml").to_owned();
    if let Some(wiki) = wiki.as_ref().filter(|_| adopted.is_some()) {
        config = config.replace("title = \"My wiki\"\n", &adopting_settings(wiki));
    }
    create(CONFIG_FILE, &config)?;
    if let Some(before) = &wiki {
        tell_of_new_static_folder(before)?;
    }
    let pages = adopted.as_deref().unwrap_or("pages/");
    super::instructions::write(&folder, pages)?;
    // A sample home page would take the place of an existing wiki's own.
    let is_page =
        |entry: fs::DirEntry| !crate::wiki::is_ignored(&entry.file_name().to_string_lossy());
    let is_submodule = git::ask(&folder, &["ls-files", "--stage", "pages"])
        .is_some_and(|entry| entry.starts_with("160000"));
    if !is_submodule
        && adopted.is_none()
        && !fs::read_dir(folder.join("pages")).is_ok_and(|entries| entries.flatten().any(is_page))
    {
        let now = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%MZ").to_string();
        for (name, text) in SAMPLE_PAGES {
            create(name, &text.replace("{now}", &now))?;
        }
    }
    create(".gitignore", "/dist/\n")?;
    if is_submodule && !folder.join("pages/.git").exists() {
        terminal::tell(
            "Run `git submodule update --init`, then `talkwiki init` again to register the merge driver.",
        );
    } else {
        set_up_merging(&folder, pages)?;
    }
    if arguments.ci {
        set_up_workflows(&folder, is_submodule)?;
    }
    let enter =
        if named.as_os_str().is_empty() { String::new() } else { format!("cd {named:?} && ") };
    terminal::say(format!("\nNext: {enter}talkwiki serve --watch"))
}

/// A config makes the `static/` or `public/` beside it the wiki's, although it may be a program's.
fn tell_of_new_static_folder(before: &Wiki) -> Result {
    let folder = Wiki::locate(Some(&before.root))?.file("static");
    if folder.is_dir() && folder != before.file("static") {
        let name = folder.strip_prefix(&before.root).unwrap_or(&folder).display();
        terminal::tell(format!(
            "With `{CONFIG_FILE}` here, all of `{name}/` is published too. If it is not for readers, \
             delete that file: the docs are found without it.\n"
        ));
    }
    Ok(())
}

/// The lines of the config that record how the docs were found. Also tells the user of the choice, and
/// of what it leaves out.
fn adopting_settings(wiki: &Wiki) -> String {
    let folder = wiki.pages_name().unwrap_or_default();
    let mut lines = format!("pages = {}\n", Value::from(folder.strip_suffix('/').unwrap_or(".")));
    if let Some(title) = wiki.choice().and_then(|choice| choice.title.as_deref()) {
        lines += &format!("title = {}\n", Value::from(title));
    }
    let excluded = Vec::from_iter(wiki.choice().into_iter().flat_map(|choice| choice.exclusions()));
    if !excluded.is_empty() {
        lines += &format!("exclude = {}\n", Value::from(excluded));
    }
    // Whatever is wrong with the settings is for `check` to report.
    let Ok(settings) = Settings::read(wiki, &SiteOptions::default(), None) else { return lines };
    let layout = &settings.layout;
    // A config beside the pages' folder is looked for only if the dialect is named.
    if layout.project_folder().is_some_and(|project| !wiki.pages().starts_with(project))
        && let Some(dialect) = layout.dialect()
    {
        lines += &format!("dialect = \"{}\"\n", format!("{dialect:?}").to_lowercase());
    }
    if let Some(choice) = wiki.choice() {
        terminal::tell(format!(
            "Adopting the docs: {}.\n",
            terminal::inert(&choice.describe(&wiki.root, layout.tool_name()))
        ));
        terminal::report(layout.left_out(wiki));
    }
    lines
}

/// Writes the workflow that checks pull requests and, if the config asks for it, the one that posts issues.
fn set_up_workflows(folder: &Path, is_submodule: bool) -> Result {
    // GitHub reads workflows only at the top of the repository.
    let [up, down] = ["--show-cdup", "--show-prefix"]
        .map(|flag| git::ask(folder, &["rev-parse", flag]).unwrap_or_default());
    let wiki = Value::from(format!("./{down}")).to_string();
    let create = |(name, text): (&str, &str)| {
        let name = format!("{up}{name}");
        create_new(&folder.join(&name), &name, text.replace("{folder}", &wiki).as_bytes())
    };
    create(CHECK_WORKFLOW)?;
    let source = Source::decode(
        CONFIG_FILE,
        &fs::read(folder.join(CONFIG_FILE)).unwrap_or_default(),
        &mut Vec::new(),
    );
    if is_submodule {
        terminal::tell(
            "Issues cannot become posts: `pages/` is a submodule, and a workflow can push only to its own repository.",
        );
    } else if Config::parse(&source)?.talk.posts_via_issues() {
        POSTING_FILES.into_iter().try_for_each(create)?;
    } else {
        terminal::tell(
            "To let readers post through issues, set `post_via = \"github-issue\"` under `[talk]`, and run this again.",
        );
    }
    terminal::tell(
        "The workflows install talkwiki from a wheel that you commit as tools/talkwiki-*.whl.",
    );
    Ok(())
}

/// Names the merge driver in `.gitattributes` and, in a repository, says how to run it.
fn set_up_merging(folder: &Path, pages: &str) -> Result {
    let own_attributes = format!("{pages}.gitattributes");
    let (root, pages) = (dunce::canonicalize(folder).cannot("open", folder)?, folder.join(pages));
    let repository = Repository::around(&pages)
        .inspect_err(|fault| terminal::report(std::slice::from_ref(fault)));
    // Attributes reach neither into another repository nor through a link.
    let is_apart = matches!(&repository, Ok(Some(own)) if !root.starts_with(&own.top))
        || dunce::canonicalize(&pages).is_ok_and(|real| !real.starts_with(&root));
    let name = if is_apart { &own_attributes } else { ".gitattributes" };
    let old = fs::read(folder.join(name)).unwrap_or_default();
    if String::from_utf8_lossy(&old).contains("merge=talkwiki") {
        terminal::say(format!("   kept {name}"))?;
    } else {
        edit::append_line(&folder.join(name), "*.talk.md merge=talkwiki")?;
        terminal::say(format!(
            "{} {name}",
            if old.is_empty() { "created" } else { "  added a line to" }
        ))?;
    }
    match repository.map(|found| found.map(|_| edit::merging::register_driver(&pages))) {
        Ok(Some(Ok(true))) => terminal::say("registered the merge driver with git")?,
        Ok(Some(Err(cause))) => {
            terminal::tell(format!("The merge driver could not be registered: {cause}"))
        }
        Ok(None) => terminal::tell(
            "After `git init`, run `talkwiki init` again to register the merge driver.",
        ),
        Ok(Some(Ok(false))) | Err(_) => {}
    }
    Ok(())
}
