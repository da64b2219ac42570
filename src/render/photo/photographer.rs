//! Builds and draws the frames of a job, one after another.

use super::{
    cross_fade::CrossFade,
    job::PhotoJob,
    script::Frame,
    tiles::{Band, TileGrid},
};
use crate::{
    render::{offscreen::Offscreen, renderer::DrawOptions, scene::HeldDetail},
    streaming::{film::FilmAnchors, sunlight::Sunlight, upload::Uploader},
};
use std::sync::Arc;
use timberline_core::{Progress, Result, bitmap::Bitmap};
use timberline_world::World;

pub(super) struct Photographer<'a> {
    job: &'a PhotoJob,
    offscreen: Offscreen,
    grid: TileGrid,
    /// The world at the last frame's time of day. Streaming rebuilds nothing while this stays the same.
    world: Arc<World>,
    is_linear: bool,
    /// The maps of terrain shadows that the last anchor of a film had.
    anchor_sunlight: Option<Sunlight>,
}

/// A frame's fade, and the built detail at its two ends.
type BuiltFade = (CrossFade, [HeldDetail; 2]);

impl<'a> Photographer<'a> {
    pub fn new(job: &'a PhotoJob, grid: TileGrid, is_linear: bool) -> Result<Self> {
        let offscreen = Offscreen::new(grid.target_size(), job.settings.clone())?;
        Ok(Self { job, offscreen, grid, world: job.world.clone(), is_linear, anchor_sunlight: None })
    }

    /// Builds all that `frame` shows. Returns its bands from the top down, each of which is drawn when it is asked for.
    pub fn bands(&mut self, frame: &Frame, progress: &Progress) -> Result<impl Iterator<Item = Result<Band>>> {
        if frame.time_of_day != self.world.sun.time {
            self.world = Arc::new(self.world.at_time(frame.time_of_day));
        }
        let anchors = frame.cross_fade.clone().map(|fade| [fade.from, fade.to]);
        self.offscreen.streaming.app.insert_resource(FilmAnchors(anchors));
        self.offscreen.build(&self.world, self.job.camera_of(frame), progress)?;
        progress.advance(1)?;
        let fade = frame.cross_fade.clone().and_then(|fade| self.built_fade(fade));
        let options = DrawOptions { time: self.job.options.time + frame.seconds, ..self.job.options.clone() };
        Ok(self.grid.band_tops().map(move |top| {
            let mut band = Band::default();
            for tile in self.grid.tiles_in_band(top) {
                let options = DrawOptions { tile: self.grid.window(tile), ..options.clone() };
                let colours = self.expose(&options, fade.as_ref(), progress)?;
                self.grid.paste(tile, &colours.texels, &mut band.colours);
                if self.is_linear {
                    self.grid.paste(tile, &self.offscreen.linear_light()?, &mut band.light);
                    self.grid.paste(tile, &self.offscreen.geometry(&options)?, &mut band.geometry);
                }
            }
            Ok(band)
        }))
    }

    /// Streaming has only the later anchor's maps of terrain shadows. If they have moved, the earlier anchor's are lit
    /// again here.
    fn built_fade(&mut self, fade: CrossFade) -> Option<BuiltFade> {
        let later = self.offscreen.streaming.sunlight()?;
        if fade.share == 0.0 {
            self.anchor_sunlight = Some(later.clone());
        }
        let uploader = self.offscreen.streaming.app.world().resource::<Uploader>();
        let left_behind = self.anchor_sunlight.as_ref().filter(|earlier| !earlier.lies_like(&later));
        let earlier = left_behind.map_or_else(|| later.clone(), |earlier| earlier.relit(uploader, &self.world));
        let [earlier_tiles, later_tiles] = self.offscreen.streaming.anchor_tiles().0;
        let from = HeldDetail { anchor: fade.from.clone(), tiles: earlier_tiles, sunlight: earlier };
        let to = HeldDetail { anchor: fade.to.clone(), tiles: later_tiles, sunlight: later };
        Some((fade, [from, to]))
    }

    fn expose(&mut self, options: &DrawOptions, fade: Option<&BuiltFade>, progress: &Progress) -> Result<Bitmap> {
        let samples = self.job.samples;
        let Some((fade, ends)) = fade else { return self.offscreen.expose(options, samples, progress) };
        let with_detail = |detail: &HeldDetail| DrawOptions { held_detail: Some(detail.clone()), ..options.clone() };
        self.offscreen.expose_blended(samples, progress, |number| {
            let draws = ends.iter().map(with_detail).zip(fade.weights(number, samples));
            draws.filter(|&(_, weight)| weight > 0.0).collect()
        })
    }
}
