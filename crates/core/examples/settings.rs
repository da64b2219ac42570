//! Declares a group of settings, changes one by its name as `--set` does, and checks the ranges.

use timberline_core::settings::{assign::assign, check::check, metres, settings};

settings! {
    struct Dunes {
        /// The distance from one crest to the next.
        spacing: f32 = 120.0 => metres(10.0, 2000.0).log();
    }
}

fn main() -> Result<(), String> {
    let mut dunes = Dunes::default();
    assign(&mut dunes, "spacing", "300")?;
    check(&mut dunes)?;
    println!("{dunes:?}");
    Ok(())
}
