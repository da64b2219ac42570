//! The settings of the selected thing: the common ones first, and the rest folded.

use super::{
    bends::AddBends,
    state::{PlaceTool, Placing},
    thing::Thing,
};
use crate::editor::{
    models,
    widgets::{
        fields::{self, baseline_of},
        number::number,
        rows,
    },
};
use bevy_egui::egui::{self, Ui};
use timberline_core::{
    files,
    settings::{Settings, metres},
};
use timberline_models::Specimen;
use timberline_terrain::{
    landforms::settings::{Landform, LandformKind, STRETCHES},
    paths::settings::{GroundPath, PathKind},
    regions::Region,
    solid::features::{DEEPEST_UNDERCUT, LARGEST_ARCH},
};
use timberline_world::{
    World,
    scatter::settings::{Prop, Scatter},
};

pub fn show(ui: &mut Ui, placing: &mut Placing, world: &mut World, baseline: &World) {
    let Some(thing) = placing.selected.filter(|thing| thing.name(world).is_some()) else { return };
    ui.separator();
    ui.push_id(thing, |ui| match thing {
        Thing::Landform(index) => {
            landform(ui, &mut world.terrain.landforms[index], &baseline_of(&baseline.terrain.landforms, index))
        }
        Thing::Path(index) => {
            path(ui, placing, index, &mut world.terrain.paths[index], &baseline_of(&baseline.terrain.paths, index))
        }
        Thing::Region(index) => region(ui, placing, world, index, &baseline_of(&baseline.terrain.regions, index)),
        Thing::Prop(index) => prop(ui, &mut world.props, index, &baseline_of(&baseline.props, index)),
        Thing::Scatter(index) => {
            scatter(ui, &mut world.scatter[index], &baseline_of(&baseline.scatter, index), &world.terrain.regions)
        }
    });
}

/// Each list has the names of fields, with whether this thing uses them.
type Uses<'a> = &'a [(&'a str, bool)];

fn used<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, original: &T, fields: Uses) {
    fields::some(ui, settings, original, |name| fields.contains(&(name, true)));
}

fn folded<T: Settings + Clone>(ui: &mut Ui, settings: &mut T, original: &T, fields: Uses) {
    rows::section(ui, "More", false, |ui| used(ui, settings, original, fields));
}

fn landform(ui: &mut Ui, form: &mut Landform, original: &Landform) {
    let is_level = form.kind.is_level();
    let adds_height = form.kind.adds_height();
    let is_stamp = form.kind == LandformKind::Stamp;
    let has_level = is_level && !form.follows_ground;
    let has_height = form.kind != LandformKind::Pad;
    let is_arch = form.kind == LandformKind::Arch;
    used(ui, form, original, &[("name", true), ("width", !is_arch), ("height", has_height && !form.kind.overhangs())]);
    overhang(ui, form, original);
    used(ui, form, original, &[("seed", true)]);
    used(
        ui,
        form,
        original,
        &[("follows_ground", is_level), ("level", has_level), ("before_erosion", adds_height), ("bare", !has_height)],
    );
    let place = ["x", "z", "rotation", "irregularity"].map(|name| (name, true));
    folded(
        ui,
        form,
        original,
        &[&place[..], &[("stretch", !is_arch), ("ruggedness", !is_level && !is_stamp)]].concat(),
    );
    if is_stamp {
        rows::section(ui, "Reading", false, |ui| {
            let path = form.image.parts().first().map(|tile| tile.file.clone()).unwrap_or_default();
            rows::row(ui, "File", &path, |ui, _| ui.add(egui::Label::new(files::name(path.as_ref())).truncate()));
            used(ui, &mut form.image, &original.image, &[("south_first", true)]);
            fields::all(ui, &mut form.image.reading, &original.image.reading);
        });
    }
}

/// The sizes of an arch or an undercut, by the names and within the limits that they have there.
fn overhang(ui: &mut Ui, form: &mut Landform, original: &Landform) {
    let usual = Landform::of(form.kind);
    let original = if original.kind == form.kind { original } else { &usual };
    let up_to = |most: f32| metres(2.0, most.into()).log();
    if form.kind == LandformKind::Undercut {
        let help = "How far it cuts the soft beds back into a cliff.";
        number(ui, "Depth", help, &mut form.height, original.height, up_to(DEEPEST_UNDERCUT));
    } else if form.kind == LandformKind::Arch {
        let [longest, thickest, highest] = LARGEST_ARCH.map(up_to);
        let before = [form.width * form.stretch, form.width];
        let [mut span, mut thickness] = before;
        number(ui, "Span", "From end to end.", &mut span, original.width * original.stretch, longest);
        number(
            ui,
            "Thickness",
            "It is never more than its height, or half its span.",
            &mut thickness,
            original.width,
            thickest,
        );
        number(ui, "Height", "From its feet to its top.", &mut form.height, original.height, highest);
        if [span, thickness] != before {
            // A long one needs to be thicker.
            form.width = if span == before[0] { thickness } else { thickness.max(span / STRETCHES.max) };
            form.stretch = (span / form.width).clamp(STRETCHES.min, STRETCHES.max);
        }
    }
}

fn continue_button(ui: &mut Ui, placing: &mut Placing, name: &str, help: &str) {
    if ui
        .add_enabled(placing.tool != Some(PlaceTool::Continuing), egui::Button::new(name))
        .on_hover_text(help)
        .clicked()
    {
        placing.tool = Some(PlaceTool::Continuing);
    }
}

fn path(ui: &mut Ui, placing: &mut Placing, index: usize, path: &mut GroundPath, original: &GroundPath) {
    let is_paved = path.kind.is_paved();
    let is_ridge = path.kind == PathKind::Ridge;
    let is_tunnel = path.kind == PathKind::Tunnel;
    used(
        ui,
        path,
        original,
        &[
            ("name", true),
            ("width", true),
            ("grade", is_paved || is_tunnel),
            ("colour", is_paved),
            ("height", is_ridge),
            ("dip", is_tunnel),
        ],
    );
    ui.horizontal(|ui| {
        continue_button(ui, placing, "Draw on", "Adds points after its last");
        let help = "Lets it wind wherever it climbs more steeply than its grade, so that less is cut and filled";
        if is_paved && ui.button("Add bends").on_hover_text(help).clicked() {
            placing.wants_bends = Some(AddBends { path: index, was_asked: true });
        }
        let length = path.length();
        ui.weak(if length < 1000.0 { format!("{length:.0} m") } else { format!("{:.2} km", length / 1000.0) });
    });
    if is_tunnel {
        ui.weak("It starts level with the ground at its first point. Under level ground, give it a dip.");
    } else {
        folded(ui, path, original, &[("bank_slope", !is_ridge), ("seed", !is_paved), ("before_erosion", is_ridge)]);
    }
}

fn region(ui: &mut Ui, placing: &mut Placing, world: &mut World, index: usize, original: &Region) {
    let regions = &world.terrain.regions;
    if let Some(name) =
        rows::unique_name(ui, &regions[index].name, |name| regions.iter().any(|other| other.name == name))
    {
        let old = std::mem::replace(&mut world.terrain.regions[index].name, name.clone());
        world.redirect_region(&old, &name);
    }
    let region = &mut world.terrain.regions[index];
    let help = "The preset whose ground colours and forest it has";
    rows::name_choice(ui, "Biome", help, &mut region.biome, "The world's own", World::preset_names());
    let has_biome = !region.biome.is_empty();
    used(ui, region, original, &[("softness", true), ("biome_lift", has_biome)]);
    continue_button(ui, placing, "Paint more", "Hold Shift to erase");
    ui.weak("A layer's mask, a species and a scatter can each keep to it.");
}

fn prop(ui: &mut Ui, props: &mut [Prop], index: usize, original: &Prop) {
    let before = props[index].model.clone();
    let prop = &mut props[index];
    let has_model = prop.model.is_set();
    used(
        ui,
        prop,
        original,
        &[("name", true), ("variant", !has_model), ("rotation", true), ("size", true), ("lift", true)],
    );
    folded(ui, prop, original, &[("x", true), ("z", true)]);
    if has_model {
        rows::section(ui, "Its file", false, |ui| models::show_settings(ui, &mut prop.model, &original.model));
        // The way to read a file is the same for all its copies.
        let after = prop.model.clone();
        props.iter_mut().filter(|other| other.model == before).for_each(|other| other.model = after.clone());
    }
}

fn scatter(ui: &mut Ui, scatter: &mut Scatter, original: &Scatter, regions: &[Region]) {
    let has_model = scatter.model.is_set();
    let [is_rock, has_petals] = [scatter.kind.is_rock(), scatter.kind == Specimen::Flowers].map(|is| is && !has_model);
    used(
        ui,
        scatter,
        original,
        &[("name", true), ("place", true), ("amount", true), ("size", true), ("colour", has_petals)],
    );
    fields::region(ui, &mut scatter.region, regions);
    folded(ui, scatter, original, &[("kind", true), ("moss", is_rock), ("seed", true)]);
    if has_model {
        rows::section(ui, "Its file", false, |ui| models::show_settings(ui, &mut scatter.model, &original.model));
    }
}
