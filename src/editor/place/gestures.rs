//! The left button in the viewport. With a tool it adds a thing; without one it selects a thing or drags its handles.

use super::{
    handle::{DRAG_THRESHOLD, GRAB_RADIUS, HandleDrag, PlacedHandle, handle_under},
    handle_layout::handles_of,
    kinds::all_things,
    placeable::{AfterPlacing, DrawStroke, GroundClick, Placeable},
    state::{PlaceState, PlaceTool, TAB},
    thing::Thing,
};
use crate::{
    editor::{
        camera::{projection::ViewportProjection, rig::Rig},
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
use timberline_terrain::strokes::RADIUS_LIMITS;
use timberline_world::World;

/// Each press of `]` multiplies the brush's radius by this, and each press of `[` divides it.
const RADIUS_FACTOR_PER_KEY: f32 = 1.25;

/// A click selects a thing whose centre or line is within this many screen points of the pointer.
const PICK_RADIUS: f32 = 1.3 * GRAB_RADIUS;

/// The resources that relate the viewport to the ground while the Place tab is open.
#[derive(SystemParam)]
pub struct PlaceView<'w, 's> {
    tab: Res<'w, CurrentTab>,
    camera: Single<'w, 's, (&'static Camera, &'static Rig)>,
    ground: GroundQuery<'w, 's>,
}

impl PlaceView<'_, '_> {
    /// Returns `None` in other tabs, in flight, and before any ground is drawn.
    pub fn projection<'a>(&'a self, viewport: &'a Response, world: &World) -> Option<ViewportProjection<'a>> {
        let (&camera, rig) = *self.camera;
        let ground = (self.tab.is(TAB) && !rig.is_flying()).then(|| self.ground.get())??;
        Some(ViewportProjection { camera, viewport, ground, sea_level: world.sea.surface() })
    }
}

/// What the left button is doing while it is held.
#[derive(Default)]
pub enum Gesture {
    #[default]
    Idle,
    Dragging(Box<HeldHandle>),
    Drawing(Thing, DrawStroke),
}

/// A handle that the button is holding.
pub struct HeldHandle {
    thing: Thing,
    handle: PlacedHandle,
    /// Where the button went down, and the world at that moment.
    from: Pos2,
    original_world: World,
    /// Whether the pointer has moved far enough for the press to be a drag.
    has_moved: bool,
}

/// What a pointer event reads and changes.
struct PointerContext<'a> {
    state: &'a mut PlaceState,
    world: &'a mut World,
    projection: &'a ViewportProjection<'a>,
}

pub(super) fn handle_pointer(
    (InMut(ui), InRef(response)): (InMut<Ui>, InRef<Response>),
    view: PlaceView,
    (mut state, mut document): (ResMut<PlaceState>, ResMut<Document>),
    ui_state: Res<UiState>,
    mut viewport: ResMut<Viewport>,
    mut notices: MessageWriter<Notice>,
    mut gesture: Local<Gesture>,
) {
    let Some(projection) = view.projection(response, &document.world) else { return *gesture = Gesture::Idle };
    viewport.hint(HintRank::Tool, state.hints());
    if state.uses_brush() && !ui_state.keyboard_busy {
        let [smaller, larger] =
            [Key::OpenBracket, Key::CloseBracket].map(|key| ui.input(|input| input.num_presses(key)) as i32);
        let radius = state.brush_radius * RADIUS_FACTOR_PER_KEY.powi(larger - smaller);
        state.brush_radius = radius.clamp(RADIUS_LIMITS.min as f32, RADIUS_LIMITS.max as f32);
    }
    let mut context = PointerContext { state: &mut state, world: &mut document.world, projection: &projection };
    for step in pointer_steps(ui, response) {
        let next = match step {
            PointerStep::Press(pointer, shift_held) => context.press(pointer, shift_held),
            PointerStep::Move(pointer) => context.drag(&mut gesture, pointer).map(|()| std::mem::take(&mut *gesture)),
            PointerStep::Release => Ok(Gesture::Idle),
        };
        *gesture = next.map_err(|error| notices.write(Notice::error(error))).unwrap_or_default();
    }
}

impl PointerContext<'_> {
    /// Acts on a press of the left button, and returns the gesture that it begins.
    fn press(&mut self, pointer: Pos2, shift_held: bool) -> Result<Gesture, String> {
        self.state.deselect_if_gone(self.world);
        let Some(tool) = self.state.tool.clone() else { return self.press_without_tool(pointer, shift_held) };
        let point = self.projection.hit(pointer).ok_or("Click on the ground.")?;
        if let PlaceTool::Add(template) = tool {
            let click = GroundClick { point, brush_radius: self.state.brush_radius, projection: self.projection };
            let (index, next) = template.entry.place(self.world, &click)?;
            let thing = Thing { kind: template.kind, index };
            self.state.selected = Some(thing);
            let handle = |kind| PlacedHandle { kind, point, on_screen: pointer };
            match next {
                AfterPlacing::DragOnce(kind) => {
                    self.state.tool = None;
                    return Ok(self.hold(thing, handle(kind), pointer));
                }
                AfterPlacing::DragAndRepeat(kind) => return Ok(self.hold(thing, handle(kind), pointer)),
                AfterPlacing::Extend => self.state.tool = Some(PlaceTool::Extend),
            }
        }
        let signed_radius = f64::from(self.state.brush_radius) * if shift_held { -1.0 } else { 1.0 };
        let stroke = DrawStroke { pointer, position: point.xz(), signed_radius };
        if let Some(thing) = self.state.selected
            && let Some(entry) = thing.get_mut(self.world)
            && entry.begin_stroke(&stroke, self.projection)?
        {
            return Ok(Gesture::Drawing(thing, stroke));
        }
        self.state.end_tool(self.world);
        Ok(Gesture::Idle)
    }

    /// Takes the selected thing's handle under the pointer, or else selects the thing that is there.
    fn press_without_tool(&mut self, pointer: Pos2, shift_held: bool) -> Result<Gesture, String> {
        if let Some(thing) = self.state.selected
            && let Some(entry) = thing.get_mut(self.world)
            && let Some(handle) = handle_under(&handles_of(entry, self.projection), pointer)
        {
            let held = entry.press_handle(handle, shift_held)?;
            return Ok(held.map(|handle| self.hold(thing, handle, pointer)).unwrap_or_default());
        }
        self.state.selected = self.nearest_on_screen(pointer).or_else(|| self.smallest_under(pointer));
        Ok(Gesture::Idle)
    }

    fn hold(&self, thing: Thing, handle: PlacedHandle, from: Pos2) -> Gesture {
        let original_world = self.world.clone();
        Gesture::Dragging(Box::new(HeldHandle { thing, handle, from, original_world, has_moved: false }))
    }

    /// The thing whose centre or line is nearest to the pointer on the screen, if any is near enough.
    fn nearest_on_screen(&self, pointer: Pos2) -> Option<Thing> {
        let distance = |position: DVec2| {
            self.projection.surface_on_screen(position).map_or(f32::MAX, |seen| seen.distance(pointer))
        };
        all_things(self.world)
            .map(|(thing, entry)| (thing, entry.pick_positions().into_iter().map(distance).fold(f32::MAX, f32::min)))
            .filter(|(_, distance)| *distance < PICK_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(thing, _)| thing)
    }

    /// The smallest thing that covers the ground under the pointer.
    fn smallest_under(&self, pointer: Pos2) -> Option<Thing> {
        let position = self.projection.hit(pointer)?.xz();
        let size = |entry: &dyn Placeable| entry.pose().map_or(f64::MAX, |pose| pose.radii.element_product());
        all_things(self.world)
            .filter(|(_, entry)| entry.covers(position))
            .min_by(|a, b| size(a.1).total_cmp(&size(b.1)))
            .map(|(thing, _)| thing)
    }

    /// Carries `gesture` on to the pointer's new position.
    fn drag(&mut self, gesture: &mut Gesture, pointer: Pos2) -> Result<(), String> {
        let Some(selected) = self.state.selected.filter(|thing| thing.exists(self.world)) else { return Ok(()) };
        match gesture {
            Gesture::Dragging(held) => self.drag_handle(held, pointer),
            Gesture::Drawing(thing, stroke) if *thing == selected => thing
                .get_mut(self.world)
                .map_or(Ok(()), |entry| entry.continue_stroke(stroke, pointer, self.projection)),
            _ => Ok(()),
        }
    }

    fn drag_handle(&mut self, held: &mut HeldHandle, pointer: Pos2) -> Result<(), String> {
        held.has_moved |= held.from.distance(pointer) > DRAG_THRESHOLD;
        let HeldHandle { thing, handle, from, ref original_world, has_moved } = *held;
        let Some(pose) = thing.get(original_world).and_then(|entry| entry.pose()).filter(|_| has_moved) else {
            return Ok(());
        };
        let drag =
            HandleDrag { handle, from, pointer, original_world, centre: pose.centre, projection: self.projection };
        thing.drag(self.world, &drag)
    }
}
