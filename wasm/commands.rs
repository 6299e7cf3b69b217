//! The module of `npx guestpass`.

#![no_main]

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(js_name = runCommand)]
pub async fn run_command(command_line: Vec<String>, package_folder: String) -> i32 {
    guestpass::npm::run_command(command_line, package_folder).await
}
