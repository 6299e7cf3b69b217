// `cargo xtask pack` writes module.js.

/** The WebAssembly module, gzipped and in base64. */
export const packedModule: string;
