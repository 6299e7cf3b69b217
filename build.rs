//! Makes the SQL that the commands write, and has Cargo notice a file that is added to a folder that is compiled in.

#![allow(
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    reason = "this runs natively for every target"
)]

mod build {
    #[allow(dead_code, reason = "xtask shares this file, and reads more of a definition")]
    pub mod definitions;
    pub mod folder;
    pub mod shipped;
}

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    for folder in ["migrations", "sql", "templates"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    let root = Path::new(".");
    let (install, migrations) = (build::shipped::install(root)?, build::shipped::migrations(root)?);
    let (newest, _) = migrations.last().expect("there are migrations");
    let listed: String = migrations.iter().map(|(version, sql)| format!("({version}, &{sql:?}),")).collect();

    let out_dir = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    let write = |name: &str, rust: String| fs::write(Path::new(&out_dir).join(name), rust);
    write("schema_version", newest.to_string())?;
    write("install", format!("&{install:?}"))?;
    write("migrations", format!("&[{listed}]"))
}
