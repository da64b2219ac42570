//! Landforms in the Place tab: mountains, lakes, pads, stamps, arches and the like, each placed with one click.

use crate::editor::{
    place::{
        handle::{HandleDrag, HandleKind},
        outline::{OUTLINE_STROKE, OutlineContext, RING_SEGMENTS},
        placeable::{AfterPlacing, ButtonContext, ButtonGroup, Buttons, GroundClick, KindInfo, Placeable},
        pose::{Motion, Pose, round_position, round_within},
        settings_panel::{SettingsPanel, show_fields, show_folded_fields},
        stamps::{self, choose_stamp},
        thing::ThingKind,
    },
    widgets::{fields, number::number, rows},
};
use bevy::prelude::App;
use bevy_egui::egui::{self, Ui};
use glam::{DVec2, Vec3Swizzles};
use timberline_core::{
    files,
    settings::{ALTITUDE, metres},
};
use timberline_terrain::{
    landforms::{
        outline::LandformOutline,
        settings::{HEIGHT_LIMITS, Landform, LandformKind, MAX_LANDFORMS, STRETCH_LIMITS, WIDTH_LIMITS},
    },
    solid::features::{DEEPEST_UNDERCUT, LARGEST_ARCH},
};
use timberline_world::World;

pub const KIND: ThingKind = ThingKind::of::<Landform>();

/// Changes the width and keeps the length.
const STRETCH_HANDLE: HandleKind = HandleKind::Custom("Stretch");
/// Raises or lowers the surface of a lake or a pad.
const LEVEL_HANDLE: HandleKind = HandleKind::Custom("Level");
/// Sizes a landform in the drag that places it. This handle is never drawn.
const INITIAL_SIZE_HANDLE: HandleKind = HandleKind::Custom("Initial size");

/// The Level handle moves the surface by this share of the pointer's movement, for finer control.
const LEVEL_SENSITIVITY: f64 = 0.25;

/// A new landform is at most this many times as long as its distance from the camera, so that it never buries that.
const MAX_LENGTH_PER_DISTANCE: f64 = 1.25;
/// The same limit for a lake or a pad, which keeps its whole shore in the picture.
const MAX_LEVEL_LENGTH_PER_DISTANCE: f64 = 0.65;
/// A new arch is at least this share of its distance thick, since distant tiles would leave a thinner one out.
const MIN_ARCH_THICKNESS_PER_DISTANCE: f64 = 0.05;

/// The least width, in multiples of the drainage's valley size, that the drainage lattice can resolve.
const MIN_DRAINED_WIDTH: f64 = 1.2;

impl Placeable for Landform {
    fn info() -> KindInfo {
        KindInfo {
            plural: "landforms",
            max_count: MAX_LANDFORMS,
            buttons: &[
                Buttons { group: ButtonGroup::Landforms, position: 10, show: show_landform_buttons },
                Buttons { group: ButtonGroup::Overhangs, position: 20, show: show_overhang_buttons },
            ],
            tool_hints: &["Click the ground: place it", "Drag: place and size it", "Esc: cancel"],
            uses_brush: false,
        }
    }

    fn plugin(app: &mut App) {
        stamps::plugin(app);
    }

    fn list(world: &World) -> &[Self] {
        &world.terrain.landforms
    }

    fn list_mut(world: &mut World) -> &mut Vec<Self> {
        &mut world.terrain.landforms
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn name_mut(&mut self) -> &mut String {
        &mut self.name
    }

    fn kind_label(&self) -> String {
        format!("{:?}", self.kind)
    }

    fn enabled_mut(&mut self) -> Option<&mut bool> {
        Some(&mut self.enabled)
    }

    /// The new landform lies with its length across the view, and its size suits its distance from the camera.
    fn place(&self, world: &mut World, click: &GroundClick) -> Result<(usize, AfterPlacing), String> {
        let camera = &click.projection.camera;
        let ahead = -camera.right().xz().as_dvec2().perp();
        let distance = click.point.xz().distance(camera.ground_position()).max(camera.position.y - click.point.y);
        let [x, z] = round_position(click.point.xz());
        let seed = world.terrain.landforms.iter().map(|other| other.seed.wrapping_add(1)).max().unwrap_or(1);
        let rotation = ahead.perp().to_angle().to_degrees().round();
        let mut landform = Landform { x, z, seed, rotation, ..self.clone() };
        resize(&mut landform, self, width_at_distance(self, distance), world);
        Ok((landform.add_to(world)?, AfterPlacing::DragOnce(INITIAL_SIZE_HANDLE)))
    }

    fn pose(&self) -> Option<Pose> {
        Some(Pose::new(self.centre(), self.radii(), self.rotation))
    }

    fn covers(&self, position: DVec2) -> bool {
        LandformOutline::of(self).signed_distance(position) < 0.0
    }

    fn draw_outline(&self, context: &mut OutlineContext) {
        let ring: Vec<_> = LandformOutline::of(self).ring(RING_SEGMENTS, 1.0).collect();
        context.projection.draw_polyline(ring.iter().chain(&ring[..1]).copied(), OUTLINE_STROKE);
    }

    fn transform(&mut self, original: &Self, motion: Motion) {
        [self.x, self.z] = motion.moved_pivot();
        self.width = round_within(original.width * motion.scale, WIDTH_LIMITS);
        self.rotation = motion.rotate_degrees(original.rotation);
    }

    fn vertical_handle(&self) -> Option<HandleKind> {
        if self.kind.is_level() {
            Some(LEVEL_HANDLE)
        } else {
            (self.kind != LandformKind::Undercut).then_some(HandleKind::HEIGHT)
        }
    }

    fn stretch_handle(&self) -> Option<HandleKind> {
        Some(STRETCH_HANDLE)
    }

    fn drag_handle(&mut self, original: &Self, drag: &HandleDrag) -> Result<(), String> {
        self.clone_from(original);
        match drag.handle.kind {
            STRETCH_HANDLE => {
                self.stretch = round_within(original.stretch / drag.scale(), STRETCH_LIMITS);
                self.width = round_within(original.width * original.stretch / self.stretch, WIDTH_LIMITS);
            }
            INITIAL_SIZE_HANDLE => {
                let width = 2.0 * drag.level_shift().length() / original.stretch.max(1.0);
                resize(self, original, width, drag.original_world);
            }
            LEVEL_HANDLE => {
                self.level = round_within(drag.handle.point.y + LEVEL_SENSITIVITY * drag.rise(), ALTITUDE) as f32;
                self.follows_ground = false;
            }
            _ => {
                // A crater's height is its depth, which grows as the handle is dragged down.
                let rise = if original.kind == LandformKind::Crater { -drag.rise() } else { drag.rise() };
                self.height = round_within((f64::from(original.height) + rise).round(), HEIGHT_LIMITS) as f32;
            }
        }
        Ok(())
    }

    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self) {
        let landform = &mut panel.world.terrain.landforms[panel.index];
        let kind = landform.kind;
        let is_stamp = kind == LandformKind::Stamp;
        let is_pad = kind == LandformKind::Pad;
        let is_arch = kind == LandformKind::Arch;
        let placement = [
            ("follows_ground", kind.is_level()),
            ("level", kind.is_level() && !landform.follows_ground),
            ("before_erosion", kind.adds_height()),
            ("bare", is_pad),
        ];
        let main = [("name", true), ("width", !is_arch), ("height", !is_pad && !kind.overhangs())];
        show_fields(ui, landform, baseline, &main);
        show_overhang_sizes(ui, landform, baseline);
        show_fields(ui, landform, baseline, &[("seed", true)]);
        show_fields(ui, landform, baseline, &placement);
        if kind == LandformKind::Lake {
            fields::water_colour(ui, &mut landform.water);
        }
        let common = ["x", "z", "rotation", "irregularity"].map(|name| (name, true));
        let shape = [("stretch", !is_arch), ("ruggedness", !kind.is_level() && !is_stamp)];
        show_folded_fields(ui, landform, baseline, &[&common[..], &shape].concat());
        if is_stamp {
            rows::section(ui, "Reading", false, |ui| show_stamp_file(ui, landform, baseline));
        }
    }
}

/// Whether a new landform of this kind and width, in metres, is better added before erosion.
///
/// Where drainage reshapes the land, it would lose a narrow landform between its lattice points, and its valleys would
/// cut away a mesa's top and a crater's rim. A tower always comes afterwards, to keep its walls.
pub fn goes_before_erosion(world: &World, kind: LandformKind, width: f64) -> bool {
    let drainage = &world.terrain.drainage;
    let is_large = width >= MIN_DRAINED_WIDTH * f64::from(drainage.size);
    let survives_valleys = is_large && !matches!(kind, LandformKind::Mesa | LandformKind::Crater);
    kind != LandformKind::Tower && (!drainage.carves_valleys() || survives_valleys)
}

/// The width of a new landform that is placed `distance` metres from the camera.
fn width_at_distance(template: &Landform, distance: f64) -> f64 {
    let ratio = if template.kind.is_level() { MAX_LEVEL_LENGTH_PER_DISTANCE } else { MAX_LENGTH_PER_DISTANCE };
    let min_width = if template.kind == LandformKind::Arch {
        let [_, max_thickness, _] = LARGEST_ARCH;
        (MIN_ARCH_THICKNESS_PER_DISTANCE * distance).min(max_thickness.into())
    } else {
        0.0
    };
    template.width.min(distance * ratio / template.stretch.max(1.0)).max(min_width)
}

/// Gives `landform` another width, a height in the proportions of `template`, and the stage that suits its size.
fn resize(landform: &mut Landform, template: &Landform, width: f64, world: &World) {
    landform.width = round_within(width.round(), WIDTH_LIMITS);
    if !landform.kind.is_level() && landform.kind != LandformKind::Undercut {
        let height = f64::from(template.height) * landform.width / template.width;
        landform.height = round_within(height.round().max(1.0), HEIGHT_LIMITS) as f32;
        landform.before_erosion = goes_before_erosion(world, landform.kind, landform.width);
    }
}

fn show_landform_buttons(ui: &mut Ui, button_context: &mut ButtonContext) {
    use LandformKind::*;
    for kind in [Mountain, Ridge, Hill, Volcano, Mesa, Tower, Crater, Island, Lake, Pad] {
        button_context.tool_button(ui, &format!("{kind:?}"), Landform::of(kind));
    }
    if ui.button("Stamp…").on_hover_text("A landform from a heightmap file").clicked() {
        choose_stamp(button_context.dialog);
    }
}

fn show_overhang_buttons(ui: &mut Ui, button_context: &mut ButtonContext) {
    for kind in [LandformKind::Arch, LandformKind::Undercut] {
        button_context.tool_button(ui, &format!("{kind:?}"), Landform::of(kind));
    }
}

/// Shows the sizes of an arch or an undercut, which have their own names and limits.
fn show_overhang_sizes(ui: &mut Ui, landform: &mut Landform, baseline: &Landform) {
    let default = Landform::of(landform.kind);
    let baseline = if baseline.kind == landform.kind { baseline } else { &default };
    let up_to = |max: f32| metres(2.0, max.into()).log();
    if landform.kind == LandformKind::Undercut {
        let help = "How far the soft layers of rock are cut back into a cliff.";
        number(ui, "Depth", help, &mut landform.height, baseline.height, up_to(DEEPEST_UNDERCUT));
    } else if landform.kind == LandformKind::Arch {
        let [spans, thicknesses, heights] = LARGEST_ARCH.map(up_to);
        let before = [landform.width * landform.stretch, landform.width];
        let [mut span, mut thickness] = before;
        number(ui, "Span", "The arch's length from end to end.", &mut span, baseline.width * baseline.stretch, spans);
        let help = "How thick the rock is. An arch is never thicker than its height, or than half its span.";
        number(ui, "Thickness", help, &mut thickness, baseline.width, thicknesses);
        number(ui, "Height", "From the arch's feet to its top.", &mut landform.height, baseline.height, heights);
        if [span, thickness] != before {
            // The stretch has a limit, so a longer span may need a thicker arch.
            landform.width = if span == before[0] { thickness } else { thickness.max(span / STRETCH_LIMITS.max) };
            landform.stretch = (span / landform.width).clamp(STRETCH_LIMITS.min, STRETCH_LIMITS.max);
        }
    }
}

/// Shows a stamp's heightmap file, and how that is read.
fn show_stamp_file(ui: &mut Ui, stamp: &mut Landform, baseline: &Landform) {
    let path = stamp.image.tiles_or_file().first().map(|tile| tile.file.clone()).unwrap_or_default();
    rows::row(ui, "File", &path, |ui, _| ui.add(egui::Label::new(files::name(path.as_ref())).truncate()));
    show_fields(ui, &mut stamp.image, &baseline.image, &[("south_first", true)]);
    fields::show_all(ui, &mut stamp.image.reading, &baseline.image.reading);
}
