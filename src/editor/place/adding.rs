//! What a click on the ground adds, and what the buttons that need no click do.

use super::{
    state::{PlaceTool, Placing, TAB},
    thing::{Thing, tidy, tidy_place},
};
use crate::editor::{
    document::history::Document,
    frame::{notice::Notice, parts::CurrentTab},
    models::{ModelRead, ModelUse},
};
use bevy::prelude::{MessageReader, MessageWriter, ResMut};
use glam::DVec2;
use timberline_core::{hash, settings::POSITION};
use timberline_models::Specimen;
use timberline_terrain::{
    landforms::settings::{HEIGHTS, Landform, LandformKind, WIDTHS},
    paths::settings::{GroundPath, MAX_LENGTH, MAX_POINTS, PathKind},
    regions::{MAX_DISCS, Region, SOFTNESSES},
    solid::features::LARGEST_ARCH,
};
use timberline_world::{
    World,
    forest::species::VARIANTS,
    scatter::settings::{Haunt, Prop, Scatter},
};

/// A new landform is no longer than this many times its distance, so that it never buries the camera.
const LONGEST_IN_VIEW: f64 = 1.25;
/// A lake is no longer than this, so that its whole shore is in the picture.
const LONGEST_LAKE_IN_VIEW: f64 = 0.65;

/// A new arch is at least this share of its distance thick. Far tiles would leave a thinner one out.
const THINNEST_ARCH_IN_VIEW: f64 = 0.05;

/// On drained land, what is narrower than this many valleys would be lost in the lattice, and so comes after erosion.
const NARROWEST_DRAINED: f64 = 1.2;

/// Whether something `width` wide is better put in before erosion. Valleys would leave no mesa's top and no crater's rim.
fn is_eroded(world: &World, kind: LandformKind, width: f64) -> bool {
    let drainage = &world.terrain.drainage;
    let is_large = width >= NARROWEST_DRAINED * f64::from(drainage.size);
    !drainage.enabled || drainage.keep_shape || (is_large && !matches!(kind, LandformKind::Mesa | LandformKind::Crater))
}

/// Gives `form` another width, and the height and the stage that go with it.
pub fn resize(form: &mut Landform, like: &Landform, width: f64, world: &World) {
    form.width = tidy(width.round(), WIDTHS);
    if !form.kind.is_level() && form.kind != LandformKind::Undercut {
        form.height = tidy((f64::from(like.height) * form.width / like.width).round().max(1.0), HEIGHTS) as f32;
        form.before_erosion = is_eroded(world, form.kind, form.width);
    }
}

/// Its length lies across the view, which looks along `ahead` from `distance` away.
pub fn landform(
    world: &mut World,
    like: &Landform,
    place: DVec2,
    ahead: DVec2,
    distance: f64,
) -> Result<Thing, String> {
    let [x, z] = tidy_place(place);
    let seed = world.terrain.landforms.iter().map(|other| other.seed.wrapping_add(1)).max().unwrap_or(1);
    let mut form = Landform { x, z, seed, rotation: ahead.perp().to_angle().to_degrees().round(), ..like.clone() };
    let longest = distance * if like.kind.is_level() { LONGEST_LAKE_IN_VIEW } else { LONGEST_IN_VIEW };
    let least = if like.kind == LandformKind::Arch {
        (THINNEST_ARCH_IN_VIEW * distance).min(LARGEST_ARCH[1].into())
    } else {
        0.0
    };
    resize(&mut form, like, like.width.min(longest / like.stretch.max(1.0)).max(least), world);
    Thing::add_landform(world, form)
}

/// No two rocks in a row are alike.
pub fn prop(world: &mut World, like: &Prop, place: DVec2) -> Result<Thing, String> {
    let [x, z] = tidy_place(place);
    let count = world.props.len();
    let rotation =
        if like.model.is_set() { 0.0 } else { (180.0 * hash::signed(hash::mix(count as u32))).round().into() };
    Thing::add_prop(world, Prop { x, z, rotation, variant: (count % VARIANTS) as u32, ..like.clone() })
}

pub fn path(world: &mut World, kind: PathKind) -> Result<Thing, String> {
    let usual = GroundPath::of(kind);
    let path = GroundPath {
        seed: world.terrain.paths.len() as u32,
        before_erosion: is_eroded(world, LandformKind::Ridge, usual.width.into()),
        ..usual
    };
    Thing::add_path(world, path)
}

/// Puts a point in at `index`, or in place of the one there, unless the path would pass a limit.
pub fn point(path: &mut GroundPath, index: usize, place: DVec2, replaces: bool) -> Result<(), String> {
    let mut changed = path.clone();
    let index = index.min(path.points.len());
    changed.points.splice(index..path.points.len().min(index + usize::from(replaces)), [tidy_place(place)]);
    if changed.points.len() > MAX_POINTS || changed.length() > MAX_LENGTH {
        return Err(format!("A path has at most {MAX_POINTS} points and {} km. Start another.", MAX_LENGTH / 1000.0));
    }
    *path = changed;
    Ok(())
}

pub fn region(world: &mut World, radius: f32) -> Result<Thing, String> {
    Thing::add_region(
        world,
        Region { softness: tidy((0.6 * radius).round().into(), SOFTNESSES) as f32, ..Region::default() },
    )
}

/// A negative radius erases.
pub fn disc(region: &mut Region, place: DVec2, radius: f64) -> Result<(), String> {
    if region.discs.len() >= MAX_DISCS {
        return Err(format!("A region has at most {MAX_DISCS} dabs. Start another."));
    }
    let [x, z] = tidy_place(place);
    region.discs.push([x, z, tidy(radius, POSITION)]);
    Ok(())
}

/// Adds a scatter of each kind that the world has none of in its usual place. Returns the first kind's.
pub fn scatters(world: &mut World, kinds: &[Specimen]) -> Result<Option<Thing>, String> {
    let mut things = Vec::new();
    for &kind in kinds {
        let is_usual = |other: &Scatter| other.kind == kind && other.place == Haunt::Usual && !other.model.is_set();
        let known = world.scatter.iter().position(is_usual).map(Thing::Scatter);
        things.push(known.map_or_else(|| Thing::add_scatter(world, Scatter::of(kind)), Ok)?);
    }
    Ok(things.first().copied())
}

pub(super) fn take_up_model(
    mut read: MessageReader<ModelRead>,
    mut placing: ResMut<Placing>,
    mut document: ResMut<Document>,
    mut tab: ResMut<CurrentTab>,
    mut notices: MessageWriter<Notice>,
) {
    for read in read.read().filter(|read| matches!(read.purpose, ModelUse::Prop | ModelUse::Scatter)) {
        let (name, model) = (read.name(), read.settings.clone());
        placing.put_down(&mut document.world);
        tab.open(TAB);
        if read.purpose == ModelUse::Prop {
            placing.tool = Some(PlaceTool::Prop(Prop { name, model, ..Prop::default() }, Some(read.model.clone())));
            continue;
        }
        match Thing::add_scatter(
            &mut document.world,
            Scatter { name, model, place: Haunt::Anywhere, amount: 0.2, ..Scatter::default() },
        ) {
            Ok(thing) => placing.selected = Some(thing),
            Err(fault) => _ = notices.write(Notice::error(fault)),
        }
    }
}
