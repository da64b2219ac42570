//! `timberline render`: draws a world into a PNG file, or into numbered frames, without a window.

use super::world_arguments::WorldArguments;
use std::path::PathBuf;
use timberline_core::{Error, Result, files};
use timberline_export::options::{parse_point, parse_size};
use timberline_world::export_settings::Format;

const EXAMPLES: &str = "\
Examples:
  timberline render --preset canyon --size 1920x1080 -o canyon.png
  timberline render --preset valleys --seed 7 --find-view -o seven.png
  timberline render valley.ron --camera 0,900,2000 --look-at 0,200,0 --set sun.time=7 -o dawn.png
  timberline render valley.ron --tour 300 -o frames/tour.png      writes tour_0001.png and so on";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RenderArguments {
    #[command(flatten)]
    source: WorldArguments,
    /// The picture to write
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// The picture's size in pixels, up to 8192 a side
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: (u32, u32),
    /// Where the camera is; it is lifted to eye height if that is under the ground [default: the saved view]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    camera: Option<[f64; 3]>,
    /// The point that the camera looks at [default: the saved view's]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    look_at: Option<[f64; 3]>,
    /// Look near the camera for a place with a wide view, and say where it is
    #[arg(long, conflicts_with = "look_at")]
    find_view: bool,
    /// How much detail is drawn
    #[cfg(feature = "render")]
    #[arg(long, value_enum, default_value = "high")]
    quality: crate::streaming::quality::Quality,
    /// Write one round of the camera tour as this many numbered frames
    #[arg(long, value_name = "FRAMES", conflicts_with_all = ["camera", "look_at"], value_parser = clap::value_parser!(u32).range(1..=100_000))]
    tour: Option<u32>,
    /// Draw the ground's plain colours, without light, trees or water
    #[arg(long)]
    unlit: bool,
    /// Draw the edges of the ground's triangles
    #[arg(long)]
    wireframe: bool,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

#[cfg(not(feature = "render"))]
pub fn run(_: RenderArguments) -> Result<()> {
    Err(super::output::missing_feature_error("renderer"))
}

#[cfg(feature = "render")]
pub fn run(arguments: RenderArguments) -> Result<()> {
    use crate::render::{offscreen::Offscreen, renderer::DrawOptions};
    use timberline_core::bitmap::RGB;
    use timberline_world::{Landscape, tour::Tour, viewpoint::find_view};
    let RenderArguments { output, force, tour, .. } = &arguments;
    files::check_output(output, true)?;
    Format::of(output, &[Format::Png])?;
    let mut world = arguments.source.load()?;
    world.view.camera = arguments.camera.unwrap_or(world.view.camera);
    world.view.look_at = arguments.look_at.unwrap_or(world.view.look_at);
    if arguments.find_view {
        let [x, _, z] = world.view.camera;
        world.view = find_view(&Landscape::new(&world)?, glam::DVec2::new(x, z));
        let [camera, look_at] = [world.view.camera, world.view.look_at].map(|[x, y, z]| format!("{x},{y},{z}"));
        super::output::print_message(format!("Found --camera {camera} --look-at {look_at}"));
    }
    if world.view.camera == world.view.look_at {
        return Err(Error::Usage("the camera looks at its own position; move --camera or --look-at".into()));
    }
    let landscape = Landscape::new(&world)?;
    super::output::print_warnings(landscape.model_registry.warnings());
    let route = Tour::new(&landscape);
    let stem = output.file_stem().unwrap_or_default().to_string_lossy();
    let digits = tour.map_or(0, |frames| frames.to_string().len()).max(4);
    // Each shot is a file, a view, and the seconds on the clock of wind and waves.
    let shot = |frame: u32| match tour {
        Some(frames) => {
            let round = f64::from(frame) / f64::from(*frames);
            (
                output.with_file_name(format!("{stem}_{:0digits$}.png", frame + 1)),
                route.at(round),
                (round * route.seconds()) as f32,
            )
        }
        None => (output.clone(), world.view.clone(), 0.0),
    };
    let shots: Vec<_> = (0..tour.unwrap_or(1)).map(shot).collect();
    let sources = world.sources().with_files(arguments.source.file.clone());
    for (path, ..) in &shots {
        sources.check(path)?;
        files::check_output(path, *force)?;
    }

    let mut offscreen = Offscreen::at_quality(arguments.size.into(), arguments.quality)?;
    let world = std::sync::Arc::new(world);
    super::progress_bar::with_progress_bar(|progress| {
        progress.start(shots.len() as u64);
        shots.iter().try_for_each(|(path, view, time)| {
            let extras = DrawOptions {
                time: *time,
                unlit: arguments.unlit,
                wireframe: arguments.wireframe,
                ..DrawOptions::default()
            };
            let picture = offscreen.landscape(&world, view, &extras, progress)?;
            progress.advance(1)?;
            files::write(path, &picture.encode_png(RGB).map_err(files::write_error(path))?, *force)
        })
    })?;
    let files: Vec<_> = shots.into_iter().map(|(path, ..)| path).collect();
    super::output::print_report(&timberline_export::report::Report::new(files[0].clone(), files, Vec::new()));
    Ok(())
}
