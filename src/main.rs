//! The `timberline` program.

fn main() -> std::process::ExitCode {
    timberline::internal::run()
}
