//! The Brush tab. While it is open, the left button paints in the viewport.

use super::fields;
use crate::{
    editor::{brush::inverse, state::Editor},
    export::estimate::grouped,
    terrain::strokes::{Brushwork, Stroke, Tool},
};
use bevy_egui::egui::{self, Ui};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let settings = &mut editor.brush.settings;
    let groups = [
        (
            "Ground",
            &[Tool::Raise, Tool::Lower, Tool::Smooth, Tool::Flatten][..],
            "Flatten levels to the height where the stroke starts.",
        ),
        ("Trees", &[Tool::Plant, Tool::Clear], "Planted trees still keep out of water, cliffs and snow."),
        ("Material", &[Tool::Paint, Tool::Erase], "Paint lies over the ground's own materials."),
    ];
    for (name, tools, help) in groups {
        fields::row(ui, name, help, |ui, _| {
            fields::options(ui, &mut settings.tool, tools.iter().map(|&tool| (tool, format!("{tool:?}"))))
        });
    }
    let paints = matches!(settings.tool, Tool::Paint | Tool::Erase);
    fields::some(ui, settings, &Stroke::default(), |name| {
        matches!(name, "radius" | "strength" | "softness") || (name == "material" && paints)
    });
    ui.weak(format!(
        "Drag on the ground. Hold Shift to {}; [ and ] change the radius.",
        format!("{:?}", inverse(settings.tool)).to_lowercase()
    ));

    let brushwork = &mut editor.document.world.brushwork;
    fields::section(ui, "Stroke layer", true, |ui| {
        fields::some(ui, brushwork, &Brushwork::default(), |name| name == "visible");
        let count = brushwork.strokes.as_slice().len();
        ui.horizontal(|ui| {
            if ui
                .add_enabled(count > 0, egui::Button::new("Clear all strokes"))
                .on_hover_text("Undo brings them back")
                .clicked()
            {
                *brushwork = Brushwork::default();
            }
            ui.weak(format!("{} in this world", grouped(count as u64)));
        });
    });
}
