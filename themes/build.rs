//! Cargo cannot see which files `include_dir!` reads.

fn main() {
    for folder in ["common", "default", "plain"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
