//! The arguments of `cargo xtask faults`.

#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all unless named
    pub(super) parts: Vec<Part>,
    /// Picks the operations, the kills, the garbage and the quick slice
    #[arg(long, default_value_t = 1)]
    pub(super) seed: u64,
    /// Run a slice of each part, on the debug build
    #[arg(long)]
    pub(super) quick: bool,
    /// Use the debug build for a full run too
    #[arg(long)]
    pub(super) debug: bool,
    /// In the matrix, only the scenarios whose names contain this
    #[arg(long, value_name = "TEXT")]
    pub(super) only: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Part {
    Matrix,
    /// The matrix again, on the Edge Function under Deno
    Function,
    Chaos,
    Overload,
    // Last, as the deadlock that it plants stays on the database's record.
    Checker,
}
