//! A handle of the selected thing, and what dragging it measures on the ground.

use crate::editor::camera::projection::ViewportProjection;
use bevy_egui::egui::Pos2;
use glam::{DVec2, DVec3, Vec3Swizzles};
use timberline_world::World;

/// A press takes a handle that is within this many screen points of the pointer.
pub const GRAB_RADIUS: f32 = 11.0;

/// The pointer must move further than this many screen points for a press to become a drag.
pub const DRAG_THRESHOLD: f32 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HandleKind {
    Move,
    Size,
    Turn,
    /// A handle with this label, whose effect the kind of thing defines.
    Custom(&'static str),
    /// Moves the control point with this index.
    Point(usize),
    /// Inserts a control point before the one with this index.
    InsertPoint(usize),
}

impl HandleKind {
    pub const HEIGHT: Self = Self::Custom("Height");

    /// The text beside the handle. Control points have none.
    pub fn label(self) -> Option<&'static str> {
        match self {
            Self::Move => Some("Move"),
            Self::Size => Some("Size"),
            Self::Turn => Some("Turn"),
            Self::Custom(label) => Some(label),
            Self::Point(_) | Self::InsertPoint(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct PlacedHandle {
    pub kind: HandleKind,
    /// The point on the ground or the water that the handle belongs to.
    pub point: DVec3,
    pub on_screen: Pos2,
}

impl PlacedHandle {
    /// A handle on the surface at `position`. Returns `None` if that is behind the camera or has no ground yet.
    pub fn at(kind: HandleKind, position: DVec2, projection: &ViewportProjection) -> Option<Self> {
        let point = projection.surface_point(position)?;
        Some(Self { kind, point, on_screen: projection.on_screen(point)? })
    }
}

/// The nearest handle that a press at `pointer` would take.
pub fn handle_under(handles: &[PlacedHandle], pointer: Pos2) -> Option<PlacedHandle> {
    let distance = |handle: &&PlacedHandle| handle.on_screen.distance(pointer);
    handles
        .iter()
        .filter(|handle| distance(handle) < GRAB_RADIUS)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .copied()
}

/// The drag of a handle, measured from the press to where the pointer is now.
pub struct HandleDrag<'a> {
    pub handle: PlacedHandle,
    /// Where the button went down.
    pub from: Pos2,
    pub pointer: Pos2,
    /// The world, and the centre of the dragged thing, when the button went down.
    pub original_world: &'a World,
    pub centre: DVec2,
    pub projection: &'a ViewportProjection<'a>,
}

impl HandleDrag<'_> {
    /// How far the handle has moved in the horizontal plane through it, in metres.
    pub fn level_shift(&self) -> DVec2 {
        self.projection.level_drag(self.handle.point, self.from, self.pointer)
    }

    /// How far the handle has moved if it stays on the ground under the pointer, up hill and down, in metres. This
    /// suits only a thing that does not raise the ground under itself.
    pub fn ground_shift(&self) -> DVec2 {
        let hit = self.projection.hit(self.handle.on_screen + (self.pointer - self.from));
        hit.map_or_else(|| self.level_shift(), |hit| hit.xz() - self.handle.point.xz())
    }

    /// The factor by which the handle's distance from the centre has grown.
    pub fn scale(&self) -> f64 {
        ((self.arm() + self.level_shift()).length() / self.arm().length().max(0.01)).max(0.01)
    }

    /// The angle by which the handle has gone round the centre, in radians.
    pub fn rotation(&self) -> f64 {
        self.arm().angle_to(self.arm() + self.level_shift())
    }

    /// How far the pointer has moved up the screen, in metres at the handle's distance.
    pub fn rise(&self) -> f64 {
        f64::from(self.from.y - self.pointer.y) * self.projection.metres_per_point(self.handle.point)
    }

    /// The vector from the centre to where the handle was taken.
    fn arm(&self) -> DVec2 {
        self.handle.point.xz() - self.centre
    }
}
