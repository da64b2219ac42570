//! The Trees tab: every control of one species, while the viewport shows it on a turntable.

use super::{
    fields,
    forest::{original, seasons, species_list},
};
use crate::{
    Detail,
    editor::{actions::Purpose, state::Editor},
    export::estimate::grouped,
    render::studio::Look,
    tree::form::{Level, MAX_LEVELS},
};
use bevy_egui::egui::Ui;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    species_list(ui, editor);
    if editor.studio.species >= editor.document.world.forest.species.len() {
        ui.label("This world has no trees yet. Add a species to shape it here.");
        return;
    }
    fields::section(ui, "Turntable", true, |ui| turntable(ui, editor));
    let species = &mut editor.document.world.forest.species[editor.studio.species];
    let original = original(&editor.document.opened.forest, species);
    ui.push_id(editor.studio.species, |ui| {
        fields::some(ui, species, &original, |name| name == "name" || name == "seed");
        fields::some(ui, &mut species.tree, &original.tree, |name| name == "scale" || name == "trunk");
        fields::section(ui, "Side branches", false, |ui| {
            let finer = |levels: &[Level]| {
                levels.last().map_or_else(Level::default, |last| Level {
                    count: 4,
                    length: (last.length * 0.4).max(0.1),
                    segments: 2,
                    ..Level::default()
                })
            };
            fields::list(ui, "level", &mut species.tree.levels, MAX_LEVELS, finer, |ui, index, level| {
                fields::all(ui, level, &fields::original(&original.tree.levels, |other, _| other == index));
            });
        });
        fields::some(ui, &mut species.tree, &original.tree, |name| name != "scale" && name != "trunk");
    });
    fields::section(ui, "Files", true, |ui| {
        ui.horizontal_wrapped(|ui| {
            if ui.button("Save species…").on_hover_text("A file that any world can load").clicked() {
                editor.choose_file(Purpose::SaveSpecies);
            }
            if ui.button("Load species…").clicked() {
                editor.choose_file(Purpose::LoadSpecies);
            }
        });
        ui.horizontal_wrapped(|ui| {
            if ui.button("Export tree…").on_hover_text("This tree as GLB, glTF, OBJ or USDZ").clicked() {
                editor.choose_file(Purpose::ExportTree { all_levels: editor.scratch.all_levels });
            }
            ui.checkbox(&mut editor.scratch.all_levels, "with all detail levels");
        });
    });
}

fn turntable(ui: &mut Ui, editor: &mut Editor) {
    let studio = &mut editor.studio;
    fields::options(
        ui,
        &mut studio.look,
        [(Look::Shaded, "Shaded"), (Look::Skeleton, "Skeleton"), (Look::Wireframe, "Wireframe")],
    );
    if studio.look != Look::Skeleton {
        let meshes = Detail::ALL.map(|detail| (Some(detail), format!("{detail:?}")));
        fields::options(
            ui,
            &mut studio.detail,
            meshes.into_iter().chain((studio.look == Look::Shaded).then(|| (None, "Impostor".into()))),
        );
    }
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut studio.all_variants, "All variants")
            .on_hover_text("The four trees of this species that the forest draws");
        ui.checkbox(&mut editor.scratch.spinning, "Spin");
    });
    if let Some(model) = editor.scene.picture.as_ref().and_then(|picture| picture.grove.models.get(studio.species)) {
        let triangles = studio.detail.map_or(2, |detail| model.variants[0].meshes[detail as usize].triangles);
        ui.label(format!("{} triangles, {:.1} m tall", grouped(triangles.into()), model.variants[0].height));
    }
    seasons(ui, &mut editor.document.world.forest.season);
    fields::some(ui, &mut editor.document.world.forest, &editor.document.opened.forest, |name| name == "season");
}
