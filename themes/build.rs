//! Rebuilds this crate when a theme changes, since Cargo cannot see what `include_dir!` reads.

fn main() {
    for folder in ["common", "default", "editing", "languages", "minified", "plain", "search"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
