//! The list of shots, and the chosen shot's timeline and keyframes.

use crate::editor::widgets::{fields, rows};
use bevy::prelude::Resource;
use bevy_egui::egui::{self, Button, Color32, Ui};
use timberline_world::{
    scenery::View,
    shots::{Keyframe, MAX_KEYFRAMES, MAX_SHOTS, Moment, Shot},
};

/// A frame advances a playing shot by at most this many seconds.
const LONGEST_STEP: f32 = 0.5;
/// The playhead snaps to a keyframe within this share of the timeline's width.
const SNAP_SHARE: f32 = 0.015;
const KEY_COLOUR: Color32 = Color32::from_rgb(240, 200, 90);

#[derive(Resource, Default)]
pub struct Timeline {
    /// The indices of the chosen shot, and of its chosen keyframe.
    shot: usize,
    key: usize,
    /// The playhead, in seconds.
    seconds: f32,
    pub is_playing: bool,
}

fn keyframe_of(view: &View, time: f32, rest: Keyframe) -> Keyframe {
    Keyframe { camera: view.camera, look_at: view.look_at, lens: view.lens, time, ..rest }
}

impl Timeline {
    /// The chosen shot, if it has a keyframe.
    pub fn chosen<'a>(&self, shots: &'a [Shot]) -> Option<&'a Shot> {
        shots.get(self.shot).filter(|shot| !shot.keyframes.is_empty())
    }

    /// Shows the controls. `view` and `time` are what the viewport shows now. Returns the moment that it should show
    /// instead, if the playhead has moved.
    pub fn show(&mut self, ui: &mut Ui, shots: &mut Vec<Shot>, view: &View, time: f32) -> Option<Moment> {
        self.show_list(ui, shots, view, time);
        self.shot = self.shot.min(shots.len().saturating_sub(1));
        let shot = shots.get_mut(self.shot)?;
        fields::show_all(ui, shot, &Shot::default());
        let has_moved = self.show_playhead(ui, shot) | self.show_keyframes(ui, shot, view, time);
        shot.at(self.seconds).filter(|_| has_moved)
    }

    fn show_list(&mut self, ui: &mut Ui, shots: &mut Vec<Shot>, view: &View, time: f32) {
        if shots.is_empty() {
            ui.weak("A shot flies from keyframe to keyframe. Start one here, move the camera, and add a keyframe.");
        }
        let before = self.shot;
        rows::options(ui, &mut self.shot, shots.iter().map(|shot| shot.name.clone()).enumerate());
        ui.horizontal(|ui| {
            if ui.add_enabled(shots.len() < MAX_SHOTS, Button::new("New shot")).clicked() {
                let mut names = (1..=MAX_SHOTS).map(|number| format!("Shot {number}"));
                let name = names.find(|name| shots.iter().all(|shot| shot.name != *name)).unwrap_or_default();
                *self = Self { shot: shots.len(), ..Self::default() };
                shots.push(Shot {
                    name,
                    keyframes: vec![keyframe_of(view, time, Keyframe::default())],
                    ..Shot::default()
                });
            }
            if self.shot < shots.len() && ui.button("Remove shot").clicked() {
                shots.remove(self.shot);
            }
        });
        if self.shot != before {
            *self = Self { shot: self.shot, ..Self::default() };
        }
    }

    /// Shows the Play button and the slider, with a mark for each keyframe. Returns whether the playhead moved.
    fn show_playhead(&mut self, ui: &mut Ui, shot: &Shot) -> bool {
        let (length, starts) = (shot.seconds(), shot.starts());
        let mut has_moved = self.is_playing;
        if self.is_playing {
            self.seconds += ui.input(|input| input.unstable_dt).min(LONGEST_STEP);
            self.is_playing = self.seconds < length;
        }
        self.seconds = self.seconds.min(length);
        ui.add_enabled_ui(length > 0.0, |ui| {
            ui.horizontal(|ui| {
                if ui.add_sized([44.0, 18.0], Button::new(if self.is_playing { "Pause" } else { "Play" })).clicked() {
                    self.is_playing = !self.is_playing;
                    self.seconds = if self.seconds < length { self.seconds } else { 0.0 };
                }
                ui.spacing_mut().slider_width = ui.available_width() - 76.0;
                let slider =
                    ui.add(egui::Slider::new(&mut self.seconds, 0.0..=length).show_value(false).smart_aim(false));
                slider.widget_info(|| egui::WidgetInfo::slider(ui.is_enabled(), self.seconds.into(), "Playhead"));
                if slider.changed() {
                    let near_key = starts.iter().find(|start| (**start - self.seconds).abs() < SNAP_SHARE * length);
                    self.seconds = near_key.copied().unwrap_or(self.seconds);
                    self.is_playing = false;
                    has_moved = true;
                }
                let rail = slider.rect.x_range().shrink(0.3 * slider.rect.height());
                for start in &starts {
                    let x = egui::lerp(rail, start / length.max(f32::EPSILON));
                    ui.painter().circle_filled(egui::pos2(x, slider.rect.center().y), 3.0, KEY_COLOUR);
                }
                ui.label(format!("{:.1} / {length:.1} s", self.seconds));
            });
        });
        if has_moved {
            self.key = starts.partition_point(|start| *start <= self.seconds).saturating_sub(1);
        }
        if self.is_playing {
            ui.ctx().request_repaint();
        }
        has_moved
    }

    /// Shows the keyframes, and the chosen one's settings. Returns whether the playhead has gone to that one.
    fn show_keyframes(&mut self, ui: &mut Ui, shot: &mut Shot, view: &View, time: f32) -> bool {
        let keys = &mut shot.keyframes;
        self.key = self.key.min(keys.len().saturating_sub(1));
        let mut is_visited = false;
        rows::row(ui, "Keyframes", "Click one to go there and to change it.", |ui, _| {
            ui.horizontal_wrapped(|ui| {
                for index in 0..keys.len() {
                    if ui.add(Button::new((index + 1).to_string()).selected(index == self.key)).clicked() {
                        self.key = index;
                        is_visited = true;
                    }
                }
            })
        });
        ui.horizontal(|ui| {
            let add = ui.add_enabled(keys.len() < MAX_KEYFRAMES, Button::new("Add keyframe"));
            if add.on_hover_text("Adds the camera's view, lens and time of day, after the chosen keyframe").clicked() {
                self.key = (self.key + 1).min(keys.len());
                keys.insert(self.key, keyframe_of(view, time, Keyframe::default()));
                is_visited = true;
            }
            let Some(key) = keys.get_mut(self.key) else { return };
            if ui.button("Set keyframe").on_hover_text("Gives the chosen keyframe the camera's view and lens").clicked()
            {
                *key = keyframe_of(view, key.time, key.clone());
                is_visited = true;
            }
            if ui.add_enabled(keys.len() > 1, Button::new("Remove keyframe")).clicked() {
                keys.remove(self.key);
                self.key = self.key.saturating_sub(1);
            }
        });
        let is_last = self.key + 1 == keys.len();
        let Some(key) = keys.get_mut(self.key) else { return false };
        let time_before = key.time;
        let is_shown = |name: &str| name == "time" || (!is_last && matches!(name, "seconds" | "easing"));
        fields::show_filtered(ui, key, &Keyframe::default(), is_shown);
        is_visited |= key.time != time_before;
        if is_visited {
            self.seconds = shot.starts()[self.key];
            self.is_playing = false;
        }
        is_visited
    }
}
