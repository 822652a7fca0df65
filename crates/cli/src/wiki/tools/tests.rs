//! Each setting is read from its own place in a config, whatever else has the same key.

use std::fs;

use super::{Project, ToolConfig};

/// Reads a project that has one config file. Returns the name of its folder of pages, and its settings.
fn read(config_name: &str, text: &str) -> (String, ToolConfig) {
    let folder = tempfile::tempdir().unwrap();
    let root = dunce::canonicalize(folder.path()).unwrap();
    for name in ["assets", "content/en", "content/fr", "docs", "guide", "src"] {
        fs::create_dir_all(root.join(name)).unwrap();
    }
    fs::write(root.join(config_name), text).unwrap();
    let project = Project::all_in(&root, &root).next().unwrap();
    let pages = project.pages.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
    (pages, project.config)
}

#[track_caller]
fn assert_pages(config_name: &str, text: &str, expected: &str) {
    assert_eq!(read(config_name, text).0, expected);
}

#[track_caller]
fn assert_title(config_name: &str, text: &str, expected: Option<&str>) {
    assert_eq!(read(config_name, text).1.title.as_deref(), expected);
}

fn mount(source: &str, target: &str) -> String {
    format!("[[module.mounts]]\nsource = '{source}'\ntarget = '{target}'\n")
}

#[test]
fn only_a_mount_of_content_holds_hugos_pages() {
    let assets = mount("assets", "assets");
    assert_pages("hugo.toml", &assets, "content");
    assert_pages("hugo.toml", &(assets + &mount("guide", "content")), "guide");
    assert_pages("hugo.toml", &mount("guide", "content/guide"), "content");
    let languages = mount("content/fr", "content")
        + "lang = 'fr'\n"
        + &mount("content/en", "content")
        + "lang = 'en'";
    assert_pages("hugo.toml", &languages, "content/en");
}

#[test]
fn hugos_default_language_gives_what_the_top_level_does_not() {
    let languages = "[languages.en]\ntitle = 'Tides'\ncontentDir = 'content/en'\n\
                     [languages.fr]\ntitle = 'Marées'\ncontentDir = 'content/fr'";
    let french = format!("defaultcontentlanguage = 'fr'\n{languages}");
    assert_pages("hugo.toml", languages, "content/en");
    assert_pages("hugo.toml", &french, "content/fr");
    assert_title("hugo.toml", &french, Some("Marées"));
    assert_pages("hugo.yaml", "languages: {en: {contentDir: content/en}}", "content");
}

#[test]
fn another_tables_or_another_tools_key_names_no_folder() {
    assert_pages("hugo.toml", "[params.logo]\nsrc = 'assets'", "content");
    assert_pages("book.toml", "[preprocessor.x]\nsrc = 'assets'\n[book]\nsrc = 'guide'", "guide");
    assert_pages("_config.yml", "root: /", "");
    assert_pages("mkdocs.yml", "source: assets", "docs");
    assert_pages("docusaurus.config.js", "export default {logo: {\nsrc: 'assets'}}", "docs");
}

#[test]
fn a_menus_title_is_not_the_sites() {
    assert_title("hugo.toml", "[[menus.main]]\ntitle = 'Menu'", None);
    assert_title(
        "book.toml",
        "[output.pdf]\ntitle = 'Print'\n[book]\ntitle = 'Tides'",
        Some("Tides"),
    );
    let script = "// title: 'Comment'\nconst menu = {\ntitle: 'Menu', home: 'https://example.org/{' };\n\
                  export default async () => { return { footer: { title: 'Docs' }, \"title\": \"Tides\", baseUrl: '/' } }";
    assert_title("docusaurus.config.js", script, Some("Tides"));
    assert_title(
        "docusaurus.config.js",
        "export default { title: name, navbar: {\ntitle: 'Menu' } }",
        None,
    );
}

#[test]
fn a_value_is_read_however_its_format_lets_it_be_written() {
    assert_title("hugo.toml", r#"Title = "A \"B\"" # comment"#, Some("A \"B\""));
    assert_title("book.toml", "book = { title = '''Tides''' }", Some("Tides"));
    assert_title("book.json", r#"{"title": "Tides"}"#, Some("Tides"));
    assert_title("docusaurus.config.ts", r"export default { title: 'Ann\'s' }", Some("Ann's"));
    assert_title("mkdocs.yml", "x: &name Tides\n'site_name': *name", Some("Tides"));
    assert_title("mkdocs.yml", "site_name: !ENV [NAME, Tides]", Some("Tides"));
    assert_title("_config.yml", "base: &base {title: Tides}\n<<: *base", Some("Tides"));
    assert_title("_config.yml", "title: Old\ntitle: Tides", Some("Tides"));
}

#[test]
fn an_empty_title_is_no_title() {
    assert_title("hugo.toml", "title = ''", None);
}

#[test]
fn a_mistake_is_reported_and_hides_no_other_setting() {
    let (_, config) = read("mkdocs.yml", "theme: [unclosed\nexclude_docs: |\n  private/ # notes\n");
    assert_eq!(config.excluded, ["private/"]);
    assert!(config.warnings[0].message.contains("`theme` is not valid YAML"));

    let (pages, config) = read("hugo.toml", "contentDir = 'guide'\ntheme = unquoted\n");
    assert_eq!(pages, "guide");
    assert!(config.warnings[0].message.contains("syntax error"));
}

#[test]
fn an_exclusion_that_cannot_be_followed_is_reported() {
    let is_reported = |name, text: &str| !read(name, text).1.unread_exclusions.is_empty();
    let docusaurus =
        |docs| format!("export default {{ presets: [['classic', {{ docs: {docs} }}]] }}");
    for (name, text) in [
        ("hugo.toml", &*(mount("guide", "content") + "includeFiles = 'x'")),
        ("hugo.toml", "ignoreFiles = ['(?<=x)y']"),
        ("hugo.toml", "ignoreFiles = [x"),
        ("mkdocs.yml", "draft_docs: !ENV DRAFTS"),
        ("mkdocs.yml", "INHERIT: missing.yml"),
        ("mkdocs.yml", "INHERIT: mkdocs.yml"),
        ("_config.yml", "exclude: [a, 'b"),
        ("docusaurus.config.js", &docusaurus("{ exclude: hidden() }")),
        ("docusaurus.config.js", "export default build({ docs }, { exclude: ['a'] })"),
        ("conf.py", "exclude_patterns = ['a'] + more"),
        ("conf.py", "exclude_patterns = ['a']\nfor x in y:\n    exclude_patterns.append(x)"),
        ("conf.py", "exclude_patterns = [] if local else ['a']"),
        ("conf.py", "from shared import *\nproject = 'Tides'"),
    ] {
        assert!(is_reported(name, text), "{text}");
    }
    for (name, text) in [
        ("hugo.toml", "# includeFiles = ['x']"),
        ("docusaurus.config.js", &*docusaurus("{ path: 'docs' }, blog: { exclude: x }")),
        ("conf.py", "# exclude_patterns = x\nexclude_patterns: list[str] = []\nif a:\n    b()"),
    ] {
        assert!(!is_reported(name, text), "{text}");
    }
}
