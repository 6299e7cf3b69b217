//! `bindgen-step <module> <dir>` writes `guestpass.js` and `guestpass_bg.wasm` into the folder.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, dir] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: bindgen-step <module> <dir>".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("guestpass").no_modules(true)?.omit_default_module_path(true);
    Ok(bindgen.typescript(false).remove_name_section(true).remove_producers_section(true).generate(dir)?)
}
