//! Prints the licences of the grammars that highlight code, for `dev/scripts/licence_notices.py`.

use std::io::{self, Write};

fn main() -> io::Result<()> {
    io::stdout().write_all(two_face::acknowledgement::listing().to_md().as_bytes())
}
