//! Wikis that share an upstream.

use super::{ANN, Wiki};

impl Wiki {
    /// A wiki with one topic, pushed to a bare repository beside it.
    pub fn with_upstream() -> Self {
        let wiki = Self::new(&[
            ("a.md", "One\n"),
            ("b.md", "Two\n"),
            ("a.talk.md", &format!("## T\n\nHi\n{ANN}\n")),
        ]);
        wiki.start_repository();
        wiki.commit("ann", "2026-01-01");
        wiki.git(&["clone", "-q", "--bare", ".", "../upstream"]);
        wiki.git(&["remote", "add", "origin", "../upstream"]);
        wiki.git(&["push", "-qu", "origin", "main"]);
        wiki
    }

    /// Another clone of that upstream, whose user is `name`.
    pub fn colleague(&self, name: &str) -> Self {
        let other = Self::new(&[]);
        std::fs::remove_dir(other.path("")).unwrap();
        other.git(&["clone", "-q", self.path("/../upstream").to_str().unwrap(), "."]);
        other.git(&["config", "user.name", name]);
        other.git(&["config", "user.email", &format!("{name}@example.org")]);
        other
    }

    /// Installs `script` as the hook at `path`, such as `/.git/hooks/pre-commit`.
    #[cfg(unix)]
    pub fn hook(&self, path: &str, script: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(path, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(self.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// The file at `path` under `pages/`, as the upstream has it.
    pub fn upstream(&self, path: &str) -> String {
        self.git(&["-C", "../upstream", "show", &format!("main:pages/{path}")])
    }
}
