//! A map of the heightmap that is about to be imported, in the colours that it will have.

use crate::{
    editor::{frame::tasks::BackgroundValue, map::picture},
    streaming::workers::Waker,
};
use bevy_egui::egui::{self, Color32, Rect, Ui};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{Result, bitmap::Bitmap};
use timberline_terrain::{area::Area, heightmap::settings::Image};
use timberline_world::{
    Landscape, World,
    import::heightmap::{
        guess::Guesses,
        hints::{SeaChoice, WorldHints},
        layer::ImportedHeightmap,
    },
};

/// The side of the square preview, in points.
const PREVIEW_SIZE: f32 = 256.0;

/// Flat land is shaded as if its height range were this share of its width.
const SHADED_RELIEF: f32 = 0.15;
const MAX_EXAGGERATION: f32 = 40.0;

struct DrawnPreview {
    bitmap: Bitmap,
    /// The share of the square bitmap's width and height that the heightmap fills.
    filled: DVec2,
    guesses: Guesses,
    found_sea: SeaChoice,
}

#[derive(Default)]
pub struct Preview {
    drawn: BackgroundValue<(Image, WorldHints), DrawnPreview>,
    texture: Option<(egui::TextureHandle, DVec2)>,
    /// The guesses that fitting a world to the heightmap makes.
    pub guesses: Guesses,
    /// The sea that was detected in the heightmap, once the preview has been drawn.
    pub found_sea: Option<SeaChoice>,
}

impl Preview {
    /// Draws the preview again in the background if the heightmap or the choice of sea or climate has changed.
    pub fn follow(
        &mut self,
        ui: &Ui,
        imported: &ImportedHeightmap,
        hints: WorldHints,
        world: &Arc<World>,
        waker: &Waker,
    ) {
        let (imported, world) = (imported.clone(), world.clone());
        let hints = WorldHints { rivers: false, ..hints };
        self.drawn.update((imported.layer.image.clone(), hints), waker, move |_| draw(imported, hints, &world));
        if let Some(Ok(DrawnPreview { bitmap, filled, guesses, found_sea })) = self.drawn.value.take() {
            let image =
                egui::ColorImage::from_rgba_unmultiplied([bitmap.width, bitmap.height], bitmap.texels.as_flattened());
            self.texture = Some((ui.ctx().load_texture("import", image, egui::TextureOptions::LINEAR), filled));
            self.guesses = guesses;
            self.found_sea = Some(found_sea);
        }
    }

    /// Shows the preview, or an empty frame if `is_current` is false.
    pub fn show(&self, ui: &mut Ui, is_current: bool) {
        let (frame, response) = ui.allocate_exact_size(egui::Vec2::splat(PREVIEW_SIZE), egui::Sense::hover());
        ui.painter().rect_filled(frame, 2, Color32::from_gray(24));
        let Some((texture, filled)) = self.texture.as_ref().filter(|_| is_current) else { return };
        let filled = egui::vec2(filled.x as f32, filled.y as f32);
        let uv = Rect::from_center_size(egui::pos2(0.5, 0.5), filled);
        ui.painter().image(
            texture.id(),
            Rect::from_center_size(frame.center(), filled * PREVIEW_SIZE),
            uv,
            Color32::WHITE,
        );
        response.on_hover_text("From above, with north at the top");
    }
}

fn draw(mut imported: ImportedHeightmap, hints: WorldHints, world: &World) -> Result<DrawnPreview> {
    imported.layer.image.detail = 0.0;
    let mut world = World { brushwork: Default::default(), ..world.clone() };
    world.terrain.layers.clear();
    let mut guesses = Guesses::default();
    imported.fit(&mut world, hints, &mut guesses)?;
    let footprint = imported.layer.image.footprint(imported.grid.size);
    let side = footprint.size().max_element();
    // Forest and colour variation would hide the heightmap's shape.
    world.forest.enabled = false;
    world.surface.variation = 0.0;
    let relief = (imported.layer.image.high - imported.layer.image.low).abs();
    let exaggeration = (SHADED_RELIEF * side as f32 / relief.max(1.0)).clamp(1.0, MAX_EXAGGERATION);
    let area = Area::square(footprint.centre() - side / 2.0, side);
    let bitmap = picture::draw(&Landscape::new(&world)?, area, exaggeration);
    Ok(DrawnPreview { bitmap, filled: footprint.size() / side, guesses, found_sea: imported.sea() })
}
