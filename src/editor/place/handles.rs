//! The handles of the selected thing: where they are, and what dragging one does.

use super::{
    adding,
    thing::{Motion, Pose, Thing, tidy},
};
use crate::editor::camera::lens::Lens;
use bevy_egui::egui::{self, Pos2};
use glam::{DVec2, DVec3, Vec3Swizzles};
use timberline_core::settings::ALTITUDE;
use timberline_terrain::{
    landforms::settings::{HEIGHTS, LandformKind, STRETCHES, WIDTHS},
    paths::{line::Span, settings::PathKind},
};
use timberline_world::{World, scatter::settings::LIFTS};

/// In points of the screen: how near a handle a press takes it, the least distance from Move to the others, and the
/// least between two points of a path that both have handles.
pub const GRIP_REACH: f32 = 11.0;
const LEAST_ARM: f64 = 46.0;
const LEAST_GAP: f32 = 13.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HandleKind {
    Move,
    Size,
    Stretch,
    Turn,
    Height,
    Level,
    /// Of a path.
    Point(usize),
    /// Puts a new point of a path before this one.
    Between(usize),
    /// Sizes a landform in the drag that places it.
    Spread,
}

#[derive(Clone, Copy)]
pub struct PlacedHandle {
    pub kind: HandleKind,
    pub point: DVec3,
    pub on_screen: Pos2,
}

/// The handle that raises it, if it has one.
fn upward(thing: Thing, world: &World) -> Option<HandleKind> {
    match thing {
        Thing::Landform(index) if world.terrain.landforms[index].kind.is_level() => Some(HandleKind::Level),
        Thing::Landform(index) if world.terrain.landforms[index].kind == LandformKind::Undercut => None,
        Thing::Path(index) if world.terrain.paths[index].kind != PathKind::Ridge => None,
        Thing::Region(_) | Thing::Scatter(_) => None,
        _ => Some(HandleKind::Height),
    }
}

/// The first are taken first.
pub fn handles_of(thing: Thing, world: &World, lens: &Lens) -> Vec<PlacedHandle> {
    let at = |kind, place| {
        let point = lens.lifted(place)?;
        Some(PlacedHandle { kind, point, on_screen: lens.on_screen(point)? })
    };
    let mut handles: Vec<PlacedHandle> = Vec::new();
    if let Some(Pose { centre, radii, along }) = thing.pose(world) {
        let middle = at(HandleKind::Move, centre);
        let radii = radii.max(DVec2::splat(middle.map_or(0.0, |middle| LEAST_ARM * lens.scale_at(middle.point))));
        let right = lens.camera.right().xz().as_dvec2();
        // All else is round, so its handles can lie across the view.
        let along = if matches!(thing, Thing::Landform(_)) { along } else { right };
        let rightward = along * along.dot(right).signum() * radii.x;
        let nearer = along.perp() * along.perp().dot(lens.camera.ground_position() - centre).signum() * radii.y;
        handles.extend(middle);
        handles.extend(middle.zip(upward(thing, world)).map(|(middle, kind)| PlacedHandle {
            kind,
            on_screen: middle.on_screen - egui::vec2(0.0, 0.8 * LEAST_ARM as f32),
            ..middle
        }));
        let stretch = matches!(thing, Thing::Landform(_)).then_some((HandleKind::Stretch, nearer));
        for (kind, arm) in [(HandleKind::Size, rightward), (HandleKind::Turn, -rightward)].into_iter().chain(stretch) {
            // One that would be out of the picture, or on another, moves along its arm.
            let is_free = |handle: &PlacedHandle| {
                lens.viewport.rect.shrink(2.0 * GRIP_REACH).contains(handle.on_screen)
                    && handles.iter().all(|other| other.on_screen.distance(handle.on_screen) > 1.8 * GRIP_REACH)
            };
            let shares = [1.0, 0.8, 0.6, 0.45, 0.3, 0.15, 1.6, 2.5, 4.0, 7.0];
            let handle = shares.into_iter().filter_map(|share| at(kind, centre + arm * share)).find(is_free);
            handles.extend(handle);
        }
    }
    let Thing::Path(index) = thing else { return handles };
    let path = &world.terrain.paths[index];
    let spans = Span::all(path);
    let mut last: Option<Pos2> = None;
    for (number, &point) in path.points.iter().enumerate() {
        let Some(handle) = at(HandleKind::Point(number), point.into()) else { continue };
        let gap = last.map_or(LEAST_GAP, |last| last.distance(handle.on_screen));
        if gap > 4.0 * LEAST_GAP && spans.len() + 1 == path.points.len() {
            handles.extend(at(HandleKind::Between(number), spans[number - 1].at(0.5)));
        }
        if gap >= LEAST_GAP || number + 1 == path.points.len() {
            last = Some(handle.on_screen);
            handles.push(handle);
        }
    }
    handles
}

pub fn handle_under(handles: &[PlacedHandle], pointer: Pos2) -> Option<PlacedHandle> {
    let distance = |handle: &&PlacedHandle| handle.on_screen.distance(pointer);
    handles
        .iter()
        .filter(|handle| distance(handle) < GRIP_REACH)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .copied()
}

/// A handle that is being dragged.
pub struct Grip {
    pub thing: Thing,
    pub handle: PlacedHandle,
    /// Where the button went down.
    pub from: Pos2,
    /// The world then.
    pub original: World,
}

impl Grip {
    pub fn drag(&self, world: &mut World, lens: &Lens, pointer: Pos2) -> Result<(), String> {
        let Self { thing, handle, from, original } = self;
        let Some(Pose { centre, .. }) = thing.pose(original).filter(|_| thing.name(world).is_some()) else {
            return Ok(());
        };
        let level_shift = lens.shift(handle.point, *from, pointer);
        // What does not move the ground under it stays under the pointer, up hill and down.
        let ground_shift =
            || lens.hit(handle.on_screen + (pointer - *from)).map_or(level_shift, |hit| hit.xz() - handle.point.xz());
        let arm = handle.point.xz() - centre;
        let scale = ((arm + level_shift).length() / arm.length().max(0.01)).max(0.01);
        let rise = f64::from(from.y - pointer.y) * lens.scale_at(handle.point);
        match (handle.kind, *thing) {
            (HandleKind::Move, Thing::Prop(_)) => {
                thing.apply(world, original, Motion { shift: ground_shift(), ..Motion::NONE })
            }
            (HandleKind::Move, _) => thing.apply(world, original, Motion { shift: level_shift, ..Motion::NONE }),
            (HandleKind::Size, _) => thing.apply(world, original, Motion { scale, ..Motion::NONE }),
            (HandleKind::Turn, _) => {
                thing.apply(world, original, Motion { turn: arm.angle_to(arm + level_shift), ..Motion::NONE })
            }
            (HandleKind::Point(number), Thing::Path(index)) => {
                let shift =
                    if world.terrain.paths[index].kind == PathKind::Ridge { level_shift } else { ground_shift() };
                adding::point(&mut world.terrain.paths[index], number, handle.point.xz() + shift, true)?;
            }
            (HandleKind::Height, Thing::Path(index)) => {
                world.terrain.paths[index].height =
                    tidy((f64::from(original.terrain.paths[index].height) + rise).round(), HEIGHTS) as f32;
            }
            (HandleKind::Height, Thing::Prop(index)) => {
                world.props[index].lift = tidy(f64::from(original.props[index].lift) + rise, LIFTS) as f32
            }
            (kind, Thing::Landform(index)) => {
                let was = &original.terrain.landforms[index];
                let mut form = was.clone();
                match kind {
                    // Its length stays as it is.
                    HandleKind::Stretch => {
                        form.stretch = tidy(was.stretch / scale, STRETCHES);
                        form.width = tidy(was.width * was.stretch / form.stretch, WIDTHS);
                    }
                    HandleKind::Spread => {
                        adding::resize(&mut form, was, 2.0 * level_shift.length() / was.stretch.max(1.0), original)
                    }
                    HandleKind::Level => {
                        form.level = tidy(handle.point.y + 0.25 * rise, ALTITUDE) as f32;
                        form.follows_ground = false;
                    }
                    _ => {
                        let rise = if was.kind == LandformKind::Crater { -rise } else { rise };
                        form.height = tidy((f64::from(was.height) + rise).round(), HEIGHTS) as f32;
                    }
                }
                world.terrain.landforms[index] = form;
            }
            _ => {}
        }
        Ok(())
    }
}
