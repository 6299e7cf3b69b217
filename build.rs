//! Both folders are compiled in, and Cargo would not notice a file that is added to them.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-changed=templates");
}
