//! What only the npm package has. `cargo xtask test --function` builds it, and runs these with the other
//! tests of `chosen.txt`, or after `--long` with every test that `skipped.txt` does not name.

mod command;
mod deploy;
mod handler;
mod init;
mod serving;

use std::process::Command;

/// A renamed test would otherwise drop out of the function's run, or into it, unnoticed.
#[test]
fn each_line_of_both_lists_names_a_test() {
    let listed = Command::new(std::env::current_exe().unwrap()).arg("--list").output().unwrap();
    let tests = String::from_utf8(listed.stdout).unwrap();
    for list in ["chosen.txt", "skipped.txt"] {
        let mut names = xtask::test::function_list(list).unwrap();
        names.retain(|name| !tests.contains(name));
        assert_eq!(names, [""; 0], "{list}");
    }
}
