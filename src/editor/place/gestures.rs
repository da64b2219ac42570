//! The left button in the viewport: it places what is in hand, or else picks a thing and drags its handles.

use super::{
    adding,
    handles::{GRIP_REACH, Grip, HandleKind, PlacedHandle, handle_under, handles_of},
    state::{PlaceTool, Placing, TAB},
    thing::Thing,
};
use crate::{
    editor::{
        camera::{lens::Lens, rig::Rig},
        document::history::Document,
        frame::{
            notice::Notice,
            parts::CurrentTab,
            ui_state::UiState,
            viewport::{HintRank, PointerStep, Viewport, pointer_steps},
        },
    },
    streaming::{camera::Camera, ground::GroundQuery},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{Key, Pos2, Response, Ui};
use glam::DVec2;
use timberline_terrain::{
    area::SamplePoints, landforms::outline::FormOutline, paths::line::Span, regions::RegionMask, strokes::RADII,
};
use timberline_world::World;

/// In points of the screen: a press that moves less is a click, and a path that is drawn freely gets a point this often.
const LEAST_DRAG: f32 = 5.0;
const DRAWN_STEP: f32 = 28.0;

/// The distance between a region's dabs, as a share of their radius, and the most that one move of the pointer lays.
const DAB_SPACING: f64 = 0.45;
const MOST_DABS: f64 = 40.0;

const RADIUS_PER_KEY: f32 = 1.25;

/// What it takes to see the ground through the viewport.
#[derive(SystemParam)]
pub struct PlaceView<'w, 's> {
    tab: Res<'w, CurrentTab>,
    camera: Single<'w, 's, (&'static Camera, &'static Rig)>,
    ground: GroundQuery<'w, 's>,
}

impl PlaceView<'_, '_> {
    /// None in other tabs, in flight, and before there is ground.
    pub fn lens<'a>(&'a self, viewport: &'a Response, world: &World) -> Option<Lens<'a>> {
        let (&camera, rig) = *self.camera;
        let ground = (self.tab.is(TAB) && !rig.is_flying()).then(|| self.ground.get())??;
        Some(Lens { camera, viewport, ground, sea_level: world.sea.surface() })
    }
}

/// What the held button is doing.
#[derive(Default)]
pub enum Gesture {
    #[default]
    Nothing,
    /// With whether it has moved enough to be a drag.
    Handle(Box<Grip>, bool),
    /// Where the last point was added.
    Drawing(Pos2),
    /// The last dab, and its radius.
    Painting(DVec2, f64),
}

struct Hand<'a> {
    placing: &'a mut Placing,
    world: &'a mut World,
    lens: &'a Lens<'a>,
}

pub(super) fn take_pointer(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    view: PlaceView,
    (mut placing, mut document): (ResMut<Placing>, ResMut<Document>),
    state: Res<UiState>,
    mut viewport: ResMut<Viewport>,
    mut notices: MessageWriter<Notice>,
    mut held: Local<Gesture>,
) {
    let Some(lens) = view.lens(response, &document.world) else { return *held = Gesture::Nothing };
    viewport.hint(HintRank::Tool, placing.hints());
    if placing.paints_region() && !state.busy {
        let [smaller, larger] =
            [Key::OpenBracket, Key::CloseBracket].map(|key| ui.input(|input| input.num_presses(key)) as i32);
        placing.radius =
            (placing.radius * RADIUS_PER_KEY.powi(larger - smaller)).clamp(RADII.min as f32, RADII.max as f32);
    }
    let mut hand = Hand { placing: &mut placing, world: &mut document.world, lens: &lens };
    for step in pointer_steps(ui, response) {
        let next = match step {
            PointerStep::Press(pointer, shift) => hand.press(pointer, shift),
            PointerStep::Move(pointer) => hand.drag(&mut held, pointer).map(|()| std::mem::take(&mut *held)),
            PointerStep::Release => Ok(Gesture::Nothing),
        };
        *held = next.map_err(|fault| notices.write(Notice::error(fault))).unwrap_or_default();
    }
}

impl Hand<'_> {
    fn grip(&mut self, thing: Thing, handle: PlacedHandle, from: Pos2) -> Gesture {
        self.placing.selected = Some(thing);
        Gesture::Handle(Box::new(Grip { thing, handle, from, original: self.world.clone() }), false)
    }

    fn press(&mut self, pointer: Pos2, shift: bool) -> Result<Gesture, String> {
        self.placing.selected.take_if(|thing| thing.name(self.world).is_none());
        let Some(tool) = self.placing.tool.clone() else { return self.take_or_pick(pointer, shift) };
        let point = self.lens.hit(pointer).ok_or("Click on the ground.")?;
        let place = point.xz();
        let new_handle = |kind| PlacedHandle { kind, point, on_screen: pointer };
        let thing = match tool {
            PlaceTool::Landform(like) => {
                let camera = &self.lens.camera;
                let ahead = -camera.right().xz().as_dvec2().perp();
                let thing = adding::landform(
                    self.world,
                    &like,
                    place,
                    ahead,
                    place.distance(camera.ground_position()).max(camera.position.y - point.y),
                )?;
                self.placing.tool = None;
                return Ok(self.grip(thing, new_handle(HandleKind::Spread), pointer));
            }
            PlaceTool::Prop(like, _) => {
                let thing = adding::prop(self.world, &like, place)?;
                return Ok(self.grip(thing, new_handle(HandleKind::Move), pointer));
            }
            PlaceTool::Path(kind) => Some(adding::path(self.world, kind)?),
            PlaceTool::Region => Some(adding::region(self.world, self.placing.radius)?),
            PlaceTool::Continuing => self.placing.selected,
        };
        self.placing.selected = thing;
        self.placing.tool = Some(PlaceTool::Continuing);
        match thing {
            Some(Thing::Path(index)) => {
                let path = &mut self.world.terrain.paths[index];
                // The second click of a double click ends it.
                let last = path.points.last().and_then(|&last| self.lens.seen_at(last.into()));
                if last.is_some_and(|last| last.distance(pointer) < LEAST_DRAG) && path.points.len() > 1 {
                    self.placing.put_down(self.world);
                    return Ok(Gesture::Nothing);
                }
                adding::point(path, usize::MAX, place, false).map(|()| Gesture::Drawing(pointer))
            }
            Some(Thing::Region(index)) => {
                let radius = f64::from(self.placing.radius) * if shift { -1.0 } else { 1.0 };
                adding::disc(&mut self.world.terrain.regions[index], place, radius)
                    .map(|()| Gesture::Painting(place, radius))
            }
            _ => {
                self.placing.tool = None;
                Ok(Gesture::Nothing)
            }
        }
    }

    fn take_or_pick(&mut self, pointer: Pos2, shift: bool) -> Result<Gesture, String> {
        let under = |thing: Thing| Some((thing, handle_under(&handles_of(thing, self.world, self.lens), pointer)?));
        let Some((thing, mut handle)) = self.placing.selected.and_then(under) else {
            self.placing.selected = self.pick(pointer);
            return Ok(Gesture::Nothing);
        };
        if let Thing::Path(index) = thing {
            let path = &mut self.world.terrain.paths[index];
            match handle.kind {
                HandleKind::Point(number) if shift && path.points.len() > 2 => {
                    path.points.remove(number);
                    return Ok(Gesture::Nothing);
                }
                HandleKind::Between(number) => {
                    adding::point(path, number, handle.point.xz(), false)?;
                    handle.kind = HandleKind::Point(number);
                }
                _ => {}
            }
        }
        Ok(self.grip(thing, handle, pointer))
    }

    /// What has its dot or its line under the pointer; or else the smallest that covers the ground there.
    fn pick(&self, pointer: Pos2) -> Option<Thing> {
        /// Points of a path's span that are tried.
        const STEPS: usize = 64;
        let world = &*self.world;
        let gap = |place: DVec2| self.lens.seen_at(place).map_or(f32::MAX, |seen| seen.distance(pointer));
        let gap_to = |thing: Thing| match thing {
            Thing::Path(index) => {
                let spans = Span::all(&world.terrain.paths[index]);
                let steps = STEPS.min(4000 / spans.len().max(1)).max(1);
                let places =
                    spans.iter().flat_map(|span| (0..=steps).map(move |step| span.at(step as f64 / steps as f64)));
                places.map(gap).fold(f32::MAX, f32::min)
            }
            _ => thing.pose(world).map_or(f32::MAX, |pose| gap(pose.centre)),
        };
        let near = Thing::all(world).map(|thing| (thing, gap_to(thing))).filter(|(_, gap)| *gap < 1.3 * GRIP_REACH);
        near.min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(thing, _)| thing)
            .or_else(|| self.smallest_at(self.lens.hit(pointer)?.xz()))
    }

    fn smallest_at(&self, place: DVec2) -> Option<Thing> {
        let world = &*self.world;
        let covers = |thing: &Thing| match *thing {
            Thing::Landform(index) => FormOutline::of(&world.terrain.landforms[index]).beyond(place) < 0.0,
            Thing::Region(index) => {
                let mask = RegionMask::new(&world.terrain.regions[index]);
                mask.weights(SamplePoints::Points { xs: &[place.x], zs: &[place.y] })[0] > 0.5
            }
            Thing::Prop(_) => thing.pose(world).is_some_and(|pose| pose.centre.distance(place) < 2.0 * pose.radii.x),
            _ => false,
        };
        let size = |thing: &Thing| thing.pose(world).map_or(f64::MAX, |pose| pose.radii.element_product());
        Thing::all(world).filter(covers).min_by(|a, b| size(a).total_cmp(&size(b)))
    }

    fn drag(&mut self, held: &mut Gesture, pointer: Pos2) -> Result<(), String> {
        let continued = self.placing.selected.filter(|thing| thing.name(self.world).is_some());
        match (held, continued) {
            (Gesture::Handle(grip, has_moved), Some(_)) => {
                *has_moved |= grip.from.distance(pointer) > LEAST_DRAG;
                if *has_moved { grip.drag(self.world, self.lens, pointer) } else { Ok(()) }
            }
            (Gesture::Drawing(last), Some(Thing::Path(index))) if last.distance(pointer) > DRAWN_STEP => {
                *last = pointer;
                let Some(point) = self.lens.hit(pointer) else { return Ok(()) };
                adding::point(&mut self.world.terrain.paths[index], usize::MAX, point.xz(), false)
            }
            (Gesture::Painting(last, radius), Some(Thing::Region(index))) => {
                let Some(goal) = self.lens.hit(pointer).map(|point| point.xz()) else { return Ok(()) };
                let step = DAB_SPACING * radius.abs();
                // The pointer has slipped over a ridge onto far ground.
                *last = goal
                    .move_towards(*last, if last.distance(goal) > MOST_DABS * step { step * 1.01 } else { f64::MAX });
                while last.distance(goal) >= step {
                    *last = last.move_towards(goal, step);
                    adding::disc(&mut self.world.terrain.regions[index], *last, *radius)?;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
