//! The module that serves requests. The linker leaves out the commands and the SQL, which no request reaches.

#![no_main]

use guestpass::npm::{self, Head, ReadChunk, Respond};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub async fn answer(head: Head, read_chunk: ReadChunk, respond: Respond) -> bool {
    npm::answer(head, read_chunk, respond).await
}
