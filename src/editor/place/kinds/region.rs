//! Regions in the Place tab: areas that are painted with a round brush, one disc at a time.

use crate::editor::{
    camera::projection::ViewportProjection,
    frame::tasks::BackgroundValue,
    place::{
        outline::{OUTLINE_STROKE, OutlineContext},
        placeable::{AfterPlacing, ButtonContext, ButtonGroup, Buttons, DrawStroke, GroundClick, KindInfo, Placeable},
        pose::{Motion, Pose, round_position, round_within},
        region_edge::edge_of,
        settings_panel::{SettingsPanel, show_fields},
        thing::ThingKind,
    },
    widgets::rows,
};
use bevy_egui::egui::{Pos2, Ui};
use glam::{DVec2, Vec3Swizzles};
use timberline_core::settings::POSITION;
use timberline_terrain::{
    area::{Area, SamplePoints},
    regions::{MAX_DISCS, MAX_REGIONS, Region, RegionMask, SOFTNESS_LIMITS},
};
use timberline_world::World;

pub const KIND: ThingKind = ThingKind::of::<Region>();

/// The distance between the discs of a stroke, as a share of their radius.
const DISC_SPACING: f64 = 0.45;

/// The most discs that one move of the pointer lays.
const MAX_DISCS_PER_MOVE: f64 = 40.0;

/// A new region's softness, as a share of the brush's radius.
const SOFTNESS_PER_RADIUS: f32 = 0.6;

/// The segments around the selected region, which are found in the background.
type RegionEdge = BackgroundValue<Region, Vec<[DVec2; 2]>>;

impl Placeable for Region {
    fn info() -> KindInfo {
        KindInfo {
            plural: "regions",
            max_count: MAX_REGIONS,
            buttons: &[Buttons { group: ButtonGroup::Drawn, position: 20, show: show_button }],
            tool_hints: &["Drag on the ground: paint", "Shift: erase", "[ ]: radius", "Enter: done"],
            uses_brush: true,
        }
    }

    fn list(world: &World) -> &[Self] {
        &world.terrain.regions
    }

    fn list_mut(world: &mut World) -> &mut Vec<Self> {
        &mut world.terrain.regions
    }

    /// Whatever was limited to the region is then no longer limited.
    fn remove_from(world: &mut World, index: usize) {
        let name = world.terrain.regions.remove(index).name;
        world.redirect_region(&name, "");
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn name_mut(&mut self) -> &mut String {
        &mut self.name
    }

    fn kind_label(&self) -> String {
        "Region".into()
    }

    fn enabled_mut(&mut self) -> Option<&mut bool> {
        None
    }

    fn place(&self, world: &mut World, click: &GroundClick) -> Result<(usize, AfterPlacing), String> {
        let softness = round_within((SOFTNESS_PER_RADIUS * click.brush_radius).round().into(), SOFTNESS_LIMITS) as f32;
        Ok((Region { softness, ..self.clone() }.add_to(world)?, AfterPlacing::Extend))
    }

    fn begin_stroke(&mut self, stroke: &DrawStroke, _projection: &ViewportProjection) -> Result<bool, String> {
        push_disc(self, stroke).map(|()| true)
    }

    fn continue_stroke(
        &mut self,
        stroke: &mut DrawStroke,
        pointer: Pos2,
        projection: &ViewportProjection,
    ) -> Result<(), String> {
        let Some(target) = projection.hit(pointer).map(|point| point.xz()) else { return Ok(()) };
        let spacing = DISC_SPACING * stroke.signed_radius.abs();
        if stroke.position.distance(target) > MAX_DISCS_PER_MOVE * spacing {
            // The pointer has slipped over a ridge onto distant ground. Skip the gap, and lay one disc there.
            stroke.position = target.move_towards(stroke.position, spacing * 1.01);
        }
        while stroke.position.distance(target) >= spacing {
            stroke.position = stroke.position.move_towards(target, spacing);
            push_disc(self, stroke)?;
        }
        Ok(())
    }

    fn pose(&self) -> Option<Pose> {
        let painted = self.discs.iter().filter(|[_, _, radius]| *radius > 0.0);
        let areas = painted.map(|&[x, z, radius]| Area::bounding([DVec2::new(x, z)]).grown(radius));
        Pose::around(areas.fold(Area::NOWHERE, Area::union))
    }

    fn covers(&self, position: DVec2) -> bool {
        RegionMask::new(self).weights(SamplePoints::Points { xs: &[position.x], zs: &[position.y] })[0] > 0.5
    }

    fn draw_outline(&self, context: &mut OutlineContext) {
        context.cache.with(|edge: &mut RegionEdge| {
            edge.update(self.clone(), context.waker, |region| Ok(edge_of(&region)));
            for &segment in edge.value.iter().flatten().flatten() {
                context.projection.draw_polyline(segment, OUTLINE_STROKE);
            }
        });
    }

    fn transform(&mut self, original: &Self, motion: Motion) {
        let move_disc = |&[x, z, radius]: &[f64; 3]| {
            let [x, z] = motion.move_point(DVec2::new(x, z));
            [x, z, round_within(radius * motion.scale, POSITION)]
        };
        self.discs = original.discs.iter().map(move_disc).collect();
    }

    fn show_settings(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &Self) {
        let (world, index) = (&mut *panel.world, panel.index);
        let regions = &world.terrain.regions;
        let is_taken = |name: &str| regions.iter().any(|other| other.name == name);
        if let Some(name) = rows::unique_name(ui, &regions[index].name, is_taken) {
            let old_name = std::mem::replace(&mut world.terrain.regions[index].name, name.clone());
            world.redirect_region(&old_name, &name);
        }
        let region = &mut world.terrain.regions[index];
        let help = "Gives the region the ground colours and the forest of a preset";
        rows::name_choice(ui, "Biome", help, &mut region.biome, "The world's own", World::preset_names());
        let has_biome = !region.biome.is_empty();
        show_fields(ui, region, baseline, &[("softness", true), ("biome_lift", has_biome)]);
        panel.extend_button(ui, "Paint more", "Hold Shift to erase");
        ui.weak("A layer's mask, a species or a scatter can be limited to this region.");
    }
}

/// Adds a disc at the stroke's position. A disc with a negative radius erases.
fn push_disc(region: &mut Region, stroke: &DrawStroke) -> Result<(), String> {
    if region.discs.len() >= MAX_DISCS {
        return Err(format!("A region has at most {MAX_DISCS} dabs. Start another."));
    }
    let [x, z] = round_position(stroke.position);
    region.discs.push([x, z, round_within(stroke.signed_radius, POSITION)]);
    Ok(())
}

fn show_button(ui: &mut Ui, button_context: &mut ButtonContext) {
    button_context.tool_button(ui, "Region", Region::default());
}
