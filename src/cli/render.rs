//! `timberline render`: draws a world into a picture, a film or numbered frames, without a window.

use super::world_arguments::WorldArguments;
use std::path::PathBuf;
use timberline_core::{Error, Result};
use timberline_export::options::{parse_focal_length, parse_point, parse_size};
use timberline_world::{Landscape, World, scenery::View, viewpoint::find_view};

const EXAMPLES: &str = "\
Examples:
  timberline render --preset canyon --size 1920x1080 -o canyon.png
  timberline render --preset valleys --seed 7 --find-view -o seven.png
  timberline render valley.ron --camera 0,900,2000 --look-at 0,200,0 --set sun.time=7 -o dawn.png
  timberline render --preset dolomites --view Detail --lens 135 --samples 64 -o detail.exr
  timberline render --preset dolomites --shot Fly-in -o fly-in.mp4
  timberline render valley.ron --tour 300 -o frames/tour.png      writes tour_0001.png and so on";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RenderArguments {
    #[command(flatten)]
    source: WorldArguments,
    /// The file to write: .png, .jpg, .exr (linear, with depth and normals), or .mp4 for a shot or a tour
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The picture's size in pixels, up to 16384 a side
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size)]
    size: (u32, u32),
    /// Start from the saved view of this name, in place of the start view
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// The focal length on a 36 mm frame. Detail follows it [default: the view's]
    #[arg(long, value_name = "MM", value_parser = parse_focal_length)]
    lens: Option<f32>,
    /// Average this many draws, up to 256, for smooth edges, soft shadows, true occlusion and depth of field
    #[arg(long, value_name = "N", default_value = "1")]
    samples: u32,
    /// Render the shot of this name: as a film if the file is an .mp4 and ffmpeg is installed, or else as numbered
    /// frames
    #[arg(long, value_name = "NAME", conflicts_with_all = ["view", "lens", "camera", "look_at", "find_view", "tour"])]
    shot: Option<String>,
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
    /// Write one round of the camera tour as this many frames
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
    use crate::{
        render::{
            photo::{PhotoJob, script::Script},
            renderer::DrawOptions,
        },
        streaming::inputs::StreamSettings,
    };
    let mut world = arguments.source.load()?;
    world.view = arguments.chosen_view(&world)?;
    let script = match &arguments.shot {
        Some(name) => Script::Shot(world.shot_named(name)?.clone()),
        None => arguments.tour.map_or(Script::Still, Script::Tour),
    };
    let job = PhotoJob {
        protected: world.sources().with_files(arguments.source.file),
        world: world.into(),
        script,
        output: arguments.output,
        size: arguments.size.into(),
        samples: arguments.samples,
        settings: StreamSettings { quality: arguments.quality, ..StreamSettings::default() },
        options: DrawOptions { unlit: arguments.unlit, wireframe: arguments.wireframe, ..DrawOptions::default() },
        replaces: arguments.force,
    };
    super::output::print_report(&super::progress_bar::with_progress_bar(|progress| job.run(progress))?);
    Ok(())
}

impl RenderArguments {
    /// The saved view, with the changes that the flags make.
    fn chosen_view(&self, world: &World) -> Result<View> {
        let mut view = self.view.as_ref().map_or(Ok(&world.view), |name| world.view_named(name))?.clone();
        view.camera = self.camera.unwrap_or(view.camera);
        view.look_at = self.look_at.unwrap_or(view.look_at);
        if self.find_view {
            let [x, _, z] = view.camera;
            view = View { lens: view.lens, ..find_view(&Landscape::new(world)?, glam::DVec2::new(x, z)) };
            let [camera, look_at] = [view.camera, view.look_at].map(|[x, y, z]| format!("{x},{y},{z}"));
            super::output::print_message(format!("Found --camera {camera} --look-at {look_at}"));
        }
        if view.camera == view.look_at {
            return Err(Error::Usage("the camera looks at its own position; move --camera or --look-at".into()));
        }
        if let Some(focal_length) = self.lens {
            view.lens.focal_length = focal_length;
            // The picture's longer side is the frame's 36 mm, unless the view has a frame of its own.
            if !view.lens.has_frame() {
                view.lens.aspect = self.size.0.max(1) as f32 / self.size.1.max(1) as f32;
            }
        }
        Ok(view)
    }
}
