//! What a kind of thing is handed to draw the outline of the selected one.

use crate::{editor::camera::projection::ViewportProjection, streaming::workers::Waker};
use bevy_egui::egui::Color32;
use std::{
    any::{Any, TypeId},
    collections::HashMap,
};

pub const SELECTION_COLOUR: Color32 = Color32::from_rgb(255, 205, 80);
pub const OUTLINE_STROKE: (f32, Color32) = (1.6, SELECTION_COLOUR);

/// The number of segments that a circle or an ellipse is drawn with.
pub const RING_SEGMENTS: usize = 96;

pub struct OutlineContext<'a> {
    pub projection: &'a ViewportProjection<'a>,
    pub waker: &'a Waker,
    pub cache: &'a mut OutlineCache,
}

/// Keeps one value of each type from frame to frame, for outlines that are slow to find.
#[derive(Default)]
pub struct OutlineCache(HashMap<TypeId, Box<dyn Any + Send + Sync>>);

impl OutlineCache {
    /// Calls `visit` with the kept value of type `T`, which starts as the default.
    pub fn with<T: Any + Default + Send + Sync>(&mut self, visit: impl FnOnce(&mut T)) {
        if let Some(value) = self.0.entry(TypeId::of::<T>()).or_insert_with(|| Box::<T>::default()).downcast_mut() {
            visit(value);
        }
    }
}
