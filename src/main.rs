fn main() -> std::process::ExitCode {
    guestpass::run_cli()
}
