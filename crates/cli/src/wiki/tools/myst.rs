//! Recognises the tools that read MyST Markdown: Sphinx, Jupyter Book and MyST's own. talkwiki follows
//! their titles and exclusions, and not their syntax.

use std::path::Path;

use talkwiki_parser::Diagnostic;

use super::config_file::{ConfigFile, is_unreadable, note, read_text, texts, unread_exclusion};
use super::script::python::PythonScript;
use super::{ConfigPath, Reader, ToolConfig};
use crate::wiki::exclusions::{all_pages_but, from_glob};

pub(super) const READER: Reader = Reader {
    default_exclusions: &["/_build"],
    copies_only_used_files: true,
    read_config: read_yaml_config,
    ..Reader::new("MyST", None, &[("myst.yml", "."), ("_toc.yml", ".")])
};

pub(super) const SPHINX_READER: Reader = Reader {
    default_exclusions: &["/_build", "/_templates"],
    copies_only_used_files: true,
    read_config: read_python_config,
    ..Reader::new("Sphinx", None, &[("conf.py", ".")])
};

fn syntax_note(path: &Path) -> Diagnostic {
    let message =
        "these pages are in MyST, whose directives and roles talkwiki shows as they were typed";
    note(path, message, "write those that matter in Markdown, and list the pages in `SUMMARY.md`")
}

fn read_yaml_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    // Sphinx can have a `_toc.yml` too.
    if place.folder().join("conf.py").exists() {
        return None;
    }
    let is_book = place.path.ends_with("_toc.yml");
    let path = if is_book { &place.folder().join("_config.yml") } else { place.path };
    let file = ConfigFile::open(path);
    let project = file.settings.get("project").unwrap_or(&file.settings);
    let globs = texts(&project["exclude"]).chain(texts(&project["exclude_patterns"]));
    let mut config = ToolConfig {
        title: project["title"].as_str().map(str::to_owned),
        excluded: globs.flat_map(patterns).collect(),
        unread_exclusions: file.unread_exclusions(&[if is_book {
            "exclude_patterns"
        } else {
            "project"
        }]),
        links_to_labels: true,
        warnings: vec![syntax_note(place.path)],
        files_read: Vec::from_iter(path.is_file().then(|| path.to_owned())),
        ..ToolConfig::default()
    };
    if project["only_build_toc_files"] == true {
        let mut globs = Vec::new();
        add_listed_files(&ConfigFile::open(place.path).settings, &mut globs);
        config.excluded.splice(..0, all_pages_but(&globs));
    }
    Some(config)
}

/// Adds a glob for each page in a table of contents.
fn add_listed_files(toc: &serde_json::Value, globs: &mut Vec<String>) {
    let names = ["root", "file", "glob"].into_iter().filter_map(|key| toc[key].as_str());
    globs.extend(names.map(|name| format!("{}.md", name.trim_end_matches(".md"))));
    let inner = toc.as_object().into_iter().flat_map(|map| map.values());
    inner
        .chain(toc.as_array().into_iter().flatten())
        .for_each(|part| add_listed_files(part, globs));
}

fn read_python_config(&ConfigPath { path, .. }: &ConfigPath<'_>) -> Option<ToolConfig> {
    let script = PythonScript::new(&read_text(path));
    let usual_names = ["project", "extensions", "exclude_patterns", "html_theme"];
    let is_sphinx = usual_names.into_iter().any(|name| script.mentions(name))
        || path.with_file_name("index.rst").exists();
    if !is_sphinx && !is_unreadable(path) {
        return None;
    }
    let mut config = ToolConfig { title: script.first_string("project"), ..ToolConfig::default() };
    match script.all_strings("include_patterns") {
        Some(globs) if globs.is_empty() => {}
        Some(globs) => config.excluded.extend(all_pages_but(&globs)),
        None => config.unread_exclusions.push(unread_exclusion(path, "include_patterns")),
    }
    let may_be_elsewhere =
        is_unreadable(path) || script.imports_unnamed() && !script.mentions("exclude_patterns");
    match script.all_strings("exclude_patterns").filter(|_| !may_be_elsewhere) {
        Some(globs) => config.excluded.extend(globs.iter().flat_map(|glob| patterns(glob))),
        None => config.unread_exclusions.push(unread_exclusion(path, "exclude_patterns")),
    }
    if script.mentions("myst_parser") || script.mentions("myst_nb") {
        config.links_to_labels = true;
        config.warnings.push(syntax_note(path));
    }
    Some(config)
}

/// In Sphinx's globs, `**` also matches within a name, as in `**.draft.md`.
fn patterns(glob: &str) -> Vec<String> {
    let pattern = from_glob(glob);
    let across_folders =
        pattern.split_once("**").map(|(before, after)| format!("{before}*/**/*{after}"));
    [pattern].into_iter().chain(across_folders).collect()
}
