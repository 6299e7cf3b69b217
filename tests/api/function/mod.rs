//! What only the npm package has. `cargo xtask test --function` builds it, and runs these with every
//! other test that `skipped.txt` does not name.

mod command;
mod handler;
mod serving;
