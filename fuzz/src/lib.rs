//! What the fuzz targets share. The seeds and the checks are those of `evospec-io`'s own tests.

#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../crates/io/tests/io/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The readers take paths, so each input passes through a file. `TMPDIR=/dev/shm` is faster.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join(format!("evospec-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    folder
});

/// Gives one input to a parser.
pub fn run(parser: &str, bytes: &[u8]) {
    support::exercise::exercise(parser, bytes, &FOLDER);
}

/// Puts the parser's seeds in its corpus, which libFuzzer reads next.
pub fn write_seeds(parser: &str) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(parser);
    std::fs::create_dir_all(&corpus).unwrap();
    for (index, seed) in support::seeds::seeds(parser).iter().enumerate() {
        std::fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
}

/// Defines the target of the parser that the binary is named after.
#[macro_export]
macro_rules! target {
    () => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::write_seeds(env!("CARGO_BIN_NAME")),
            |bytes: &[u8]| $crate::run(env!("CARGO_BIN_NAME"), bytes)
        );
    };
}
