//! Samples a landscape and exports one chunk, using the library without the editor.
//!
//! Run it with `cargo run --release --no-default-features --example chunk`.

use timberline::{ExportOptions, Landscape, Progress, World};

fn main() -> timberline::Result<()> {
    let mut world = World::preset("hills")?;
    world.set_seed(42);
    world.set("forest.season", "2")?;

    let landscape = Landscape::new(&world)?;
    println!("The origin is {:.1} m high.", landscape.height_at(0.0, 0.0));
    println!("Chunk 0,0 has {} trees.", landscape.trees_in_chunk(0, 0).len());

    let mut options = ExportOptions::default();
    options.max_error = Some(0.1);
    let report = timberline::export(&world, "hills.glb", &options, &Progress::default())?;
    println!("Wrote {}.", report.path.display());
    Ok(())
}
