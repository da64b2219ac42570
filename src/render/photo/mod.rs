//! Renders a view, a tour or a shot to files. `timberline render` and the editor's Render button both run a
//! [`PhotoJob`].

mod cross_fade;
mod film;
mod job;
mod photographer;
pub mod picture_file;
pub mod script;
#[cfg(test)]
mod tests;
mod tiles;

pub use self::job::PhotoJob;

use self::{
    cross_fade::cross_fades,
    film::Film,
    photographer::Photographer,
    picture_file::PictureFormat,
    script::{Frame, Script},
    tiles::TileGrid,
};
use crate::streaming::focus::LodCamera;
use std::path::PathBuf;
use timberline_core::{
    Error, Progress, Result,
    files::{self, StagedFiles},
};
use timberline_export::report::Report;
use timberline_world::{Landscape, daylight::light_direction};

/// The longest side of a picture, and of a film, in pixels.
pub const MAX_SIDE: u32 = 16_384;
const MAX_FILM_SIDE: u32 = 8192;

/// More samples would add nothing, since their mean is kept in half precision.
pub const MAX_SAMPLES: u32 = 256;

impl PhotoJob {
    pub fn run(&self, progress: &Progress) -> Result<Report> {
        let format = self.checked_format()?;
        let mut landscape = Landscape::new(&self.world)?;
        landscape.terrain.stop_on(progress.stop_signal());
        let mut notes = Vec::new();
        let frames = self.frames(&landscape, &mut notes);
        notes.extend(landscape.model_registry.warnings().into_iter().map(|warning| format!("warning: {warning}")));
        drop(landscape);

        let is_film = format.is_none() && film::has_ffmpeg();
        if format.is_none() && !is_film {
            notes.push("ffmpeg is not installed, so the frames are numbered pictures.".into());
        }
        let paths = if is_film { vec![self.output.clone()] } else { self.picture_paths(format, frames.len()) };
        for path in &paths {
            self.protected.check(path)?;
            files::check_output(path, self.replaces)?;
        }
        let grid = TileGrid::new(self.size, tiles::LARGEST_TILE);
        let mut photographer = Photographer::new(self, grid, format == Some(PictureFormat::Exr))?;
        progress.start(frames.len() as u64 * (grid.count() * u64::from(self.samples) + 1));
        if is_film {
            self.write_film(&mut photographer, &frames, progress)?;
        } else {
            for (frame, path) in frames.iter().zip(&paths) {
                let mut staged = StagedFiles::default();
                let bands = photographer.bands(frame, progress)?;
                format.unwrap_or(PictureFormat::Png).stage(&mut staged, path, self.size, bands)?;
                staged.commit(self.replaces)?;
            }
        }
        Ok(Report::new(paths[0].clone(), paths, notes))
    }

    /// Low quality draws straight into the finished picture, and so can average nothing.
    fn is_low(&self) -> bool {
        self.settings.quality.budget().samples == 1
    }

    /// Lists the script's frames, with the fades between their levels of detail.
    fn frames(&self, landscape: &Landscape, notes: &mut Vec<String>) -> Vec<Frame> {
        let mut frames = self.script.frames(landscape, notes);
        if frames.len() > 1 && !self.is_low() {
            let cameras: Vec<_> = frames.iter().map(|frame| self.camera_of(frame)).collect();
            let lod_camera_at = |camera| LodCamera::new(camera, landscape, &self.settings);
            let light_at =
                |frame: usize| light_direction(self.world.at_time(frames[frame].time_of_day).sun.direction());
            let fades = cross_fades(&cameras, self.script.frame_rate(), lod_camera_at, light_at);
            for (frame, fade) in frames.iter_mut().zip(fades) {
                frame.cross_fade = Some(fade);
            }
        }
        frames
    }

    /// Refuses a job that cannot be done. Returns the format of its pictures, or `None` for a film.
    fn checked_format(&self) -> Result<Option<PictureFormat>> {
        files::check_output(&self.output, true)?;
        let format = PictureFormat::of(&self.output)?;
        let refusal = if self.size.iter().any(|side| !(1..=MAX_SIDE).contains(side)) {
            format!("a picture's sides must be from 1 to {MAX_SIDE} pixels")
        } else if !(1..=MAX_SAMPLES).contains(&self.samples) {
            format!("the samples must be from 1 to {MAX_SAMPLES}")
        } else if self.is_low() && (self.samples > 1 || format == Some(PictureFormat::Exr)) {
            "low quality has neither several samples nor EXR; choose medium or high".into()
        } else if format.is_none() && matches!(self.script, Script::Still) {
            "an MP4 needs a shot or a tour; write one picture as .png, .jpg or .exr".into()
        } else if format.is_none() && self.size.iter().any(|side| side % 2 == 1 || *side > MAX_FILM_SIDE) {
            format!("the sides of an MP4 must be even numbers of pixels, up to {MAX_FILM_SIDE}")
        } else {
            return Ok(format);
        };
        Err(Error::Usage(refusal))
    }

    fn picture_paths(&self, format: Option<PictureFormat>, count: usize) -> Vec<PathBuf> {
        if matches!(self.script, Script::Still) {
            return vec![self.output.clone()];
        }
        let stem = self.output.file_stem().unwrap_or_default().to_string_lossy();
        let extension = format.map_or("png".into(), |_| files::extension(&self.output));
        let digits = count.to_string().len().max(4);
        (1..=count).map(|number| self.output.with_file_name(format!("{stem}_{number:0digits$}.{extension}"))).collect()
    }

    fn write_film(&self, photographer: &mut Photographer, frames: &[Frame], progress: &Progress) -> Result<()> {
        let mut staged = StagedFiles::default();
        let mut film = Film::start(&staged.reserve(&self.output)?, self.size, self.script.frame_rate())?;
        for frame in frames {
            for band in photographer.bands(frame, progress)? {
                film.write(&band?.colours)?;
            }
        }
        film.finish()?;
        staged.commit(self.replaces).map(drop)
    }
}
