//! Gives the Windows program its icon, its manifest and its stack. Other systems need nothing from here.

use std::{env, io};

/// As much as Linux and macOS give the main thread. Windows gives 1 MiB.
const STACK_BYTES: usize = 8 << 20;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=assets/windows");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return Ok(());
    }
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
    } else {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
    }
    // A program that uses the library has its own icon.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_none() {
        return Ok(());
    }
    winresource::WindowsResource::new()
        .set("ProductName", "Timberline")
        .set("FileDescription", "Timberline")
        .set_icon("assets/windows/timberline.ico")
        .set_manifest_file("assets/windows/timberline.manifest")
        .compile()
}
