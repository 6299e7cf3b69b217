//! Both folders are compiled in, and Cargo would not notice a file that is added to them.

#![allow(
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    reason = "this runs natively for every target"
)]

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-changed=templates");

    let number = |entry: fs::DirEntry| entry.file_name().to_str()?.split('_').next()?.parse::<u64>().ok();
    let newest = fs::read_dir("migrations")?.filter_map(|entry| number(entry.ok()?)).max();
    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out_dir).join("schema_version"), newest.expect("there are migrations").to_string())
}
