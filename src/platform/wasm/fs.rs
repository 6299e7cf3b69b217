//! The host's files: the disk for a command, and the adopter's templates for a handler.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    type FileError;
    #[wasm_bindgen(method, getter)]
    fn code(this: &FileError) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn message(this: &FileError) -> String;
}

#[wasm_bindgen(js_namespace = ["host", "files"])]
extern "C" {
    #[wasm_bindgen(catch, js_name = read)]
    fn host_read(path: &str) -> Result<Vec<u8>, FileError>;
    #[wasm_bindgen(catch, js_name = write)]
    fn host_write(path: &str, bytes: &[u8]) -> Result<(), FileError>;
    #[wasm_bindgen(catch, js_name = rename)]
    fn host_rename(from: &str, to: &str) -> Result<(), FileError>;
    #[wasm_bindgen(catch, js_name = remove)]
    fn host_remove(path: &str) -> Result<(), FileError>;
    #[wasm_bindgen(catch, js_name = createFolder)]
    fn host_create_folder(path: &str) -> Result<(), FileError>;
    #[wasm_bindgen(catch, js_name = list)]
    fn host_list(path: &str) -> Result<Vec<String>, FileError>;
    #[wasm_bindgen(js_name = exists)]
    fn host_exists(path: &str) -> bool;
    #[wasm_bindgen(js_name = isFolder)]
    fn host_is_folder(path: &str) -> bool;
}

impl From<FileError> for io::Error {
    fn from(error: FileError) -> Self {
        let is_missing = error.code().as_deref() == Some("ENOENT");
        Self::new(if is_missing { ErrorKind::NotFound } else { ErrorKind::Other }, error.message())
    }
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    Ok(host_read(&path.to_string_lossy())?)
}

pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    Ok(host_write(&path.to_string_lossy(), bytes)?)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    Ok(host_rename(&from.to_string_lossy(), &to.to_string_lossy())?)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    Ok(host_remove(&path.to_string_lossy())?)
}

pub fn create_dir_all(path: &Path) -> io::Result<()> {
    Ok(host_create_folder(&path.to_string_lossy())?)
}

pub fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
    Ok(host_list(&folder.to_string_lossy())?.into_iter().map(OsString::from).collect())
}

pub fn exists(path: &Path) -> bool {
    host_exists(&path.to_string_lossy())
}

pub fn is_dir(path: &Path) -> bool {
    host_is_folder(&path.to_string_lossy())
}
