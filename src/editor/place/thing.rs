//! One of all that can be placed, by its list and its number, and what can be done to any of them.

use glam::DVec2;
use timberline_core::settings::{Limits, POSITION};
use timberline_terrain::{
    area::Area,
    landforms::settings::{Landform, MAX_LANDFORMS, WIDTHS},
    paths::settings::{GroundPath, MAX_LENGTH, MAX_PATHS},
    regions::{MAX_REGIONS, Region},
};
use timberline_world::{
    World,
    references::unique_name,
    scatter::settings::{MAX_PROP_MODELS, MAX_PROPS, MAX_SCATTERS, PROP_SIZES, Prop, Scatter, distinct_props},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Thing {
    Landform(usize),
    Path(usize),
    Region(usize),
    Prop(usize),
    Scatter(usize),
}

/// Where a thing lies.
#[derive(Clone, Copy)]
pub struct Pose {
    pub centre: DVec2,
    /// Half its length and half its width.
    pub radii: DVec2,
    /// The way that its length runs; 1 long.
    pub along: DVec2,
}

/// A scale and a turn about a thing's centre, and then a shift.
#[derive(Clone, Copy)]
pub struct Motion {
    pub scale: f64,
    /// Radians clockwise, seen from above.
    pub turn: f64,
    pub shift: DVec2,
}

impl Motion {
    pub const NONE: Self = Self { scale: 1.0, turn: 0.0, shift: DVec2::ZERO };

    fn turned(self, degrees: f64) -> f64 {
        if self.turn == 0.0 {
            degrees
        } else {
            ((degrees + self.turn.to_degrees() + 180.0).rem_euclid(360.0) - 180.0).round()
        }
    }
}

/// To the centimetre, and within `limits`.
pub fn tidy(value: f64, limits: Limits) -> f64 {
    ((value * 100.0).round() / 100.0).clamp(limits.min, limits.max)
}

pub fn tidy_place(place: DVec2) -> [f64; 2] {
    place.to_array().map(|along| tidy(along, POSITION))
}

/// Puts `entry` at the end of `list`, under a name that no other has. Returns its number.
fn append<T>(
    list: &mut Vec<T>,
    mut entry: T,
    name: fn(&mut T) -> &mut String,
    (most, what): (usize, &str),
) -> Result<usize, String> {
    if list.len() >= most {
        return Err(format!("A world holds at most {most} {what}."));
    }
    *name(&mut entry) = unique_name(name(&mut entry), list.iter_mut().map(|other| name(other).as_str()));
    list.push(entry);
    Ok(list.len() - 1)
}

impl Thing {
    pub fn add_landform(world: &mut World, form: Landform) -> Result<Self, String> {
        append(&mut world.terrain.landforms, form, |form| &mut form.name, (MAX_LANDFORMS, "landforms"))
            .map(Self::Landform)
    }

    pub fn add_path(world: &mut World, path: GroundPath) -> Result<Self, String> {
        append(&mut world.terrain.paths, path, |path| &mut path.name, (MAX_PATHS, "paths")).map(Self::Path)
    }

    pub fn add_region(world: &mut World, region: Region) -> Result<Self, String> {
        append(&mut world.terrain.regions, region, |region| &mut region.name, (MAX_REGIONS, "regions"))
            .map(Self::Region)
    }

    pub fn add_prop(world: &mut World, prop: Prop) -> Result<Self, String> {
        let (models, _) = distinct_props(&world.props);
        if models.len() >= MAX_PROP_MODELS && !models.iter().any(|other| other.has_model_of(&prop)) {
            return Err(format!("The props of a world have at most {MAX_PROP_MODELS} different models."));
        }
        append(&mut world.props, prop, |prop| &mut prop.name, (MAX_PROPS, "props")).map(Self::Prop)
    }

    /// It gets a seed that no other of its kind has.
    pub fn add_scatter(world: &mut World, scatter: Scatter) -> Result<Self, String> {
        let is_free = |seed: &u32| world.scatter.iter().all(|other| other.kind != scatter.kind || other.seed != *seed);
        let scatter = Scatter { seed: (0..).find(is_free).unwrap_or_default(), ..scatter };
        append(&mut world.scatter, scatter, |scatter| &mut scatter.name, (MAX_SCATTERS, "scatters")).map(Self::Scatter)
    }

    /// In the order of the panel's list.
    pub fn all(world: &World) -> impl Iterator<Item = Self> + use<> {
        let shape = &world.terrain;
        ((0..shape.landforms.len()).map(Self::Landform))
            .chain((0..shape.paths.len()).map(Self::Path))
            .chain((0..shape.regions.len()).map(Self::Region))
            .chain((0..world.scatter.len()).map(Self::Scatter))
            .chain((0..world.props.len()).map(Self::Prop))
    }

    /// None if the world has no such thing. All that follows needs it to have one.
    pub fn name(self, world: &World) -> Option<&str> {
        Some(match self {
            Self::Landform(index) => &world.terrain.landforms.get(index)?.name,
            Self::Path(index) => &world.terrain.paths.get(index)?.name,
            Self::Region(index) => &world.terrain.regions.get(index)?.name,
            Self::Prop(index) => &world.props.get(index)?.name,
            Self::Scatter(index) => &world.scatter.get(index)?.name,
        })
    }

    /// What kind of thing it is, in a word.
    pub fn kind(self, world: &World) -> String {
        match self {
            Self::Landform(index) => format!("{:?}", world.terrain.landforms[index].kind),
            Self::Path(index) => format!("{:?}", world.terrain.paths[index].kind),
            Self::Region(_) => "Region".into(),
            Self::Prop(_) => "Prop".into(),
            Self::Scatter(_) => "Scatter".into(),
        }
    }

    /// A region has none.
    pub fn switch(self, world: &mut World) -> Option<&mut bool> {
        match self {
            Self::Landform(index) => Some(&mut world.terrain.landforms[index].enabled),
            Self::Path(index) => Some(&mut world.terrain.paths[index].enabled),
            Self::Region(_) => None,
            Self::Prop(index) => Some(&mut world.props[index].enabled),
            Self::Scatter(index) => Some(&mut world.scatter[index].enabled),
        }
    }

    pub fn remove(self, world: &mut World) {
        match self {
            Self::Landform(index) => _ = world.terrain.landforms.remove(index),
            Self::Path(index) => _ = world.terrain.paths.remove(index),
            Self::Region(index) => {
                let name = world.terrain.regions.remove(index).name;
                world.redirect_region(&name, "");
            }
            Self::Prop(index) => _ = world.props.remove(index),
            Self::Scatter(index) => _ = world.scatter.remove(index),
        }
    }

    /// The copy lies beside it.
    pub fn duplicate(self, world: &mut World) -> Result<Self, String> {
        let copy = match self {
            Self::Landform(index) => Self::add_landform(world, world.terrain.landforms[index].clone()),
            Self::Path(index) => Self::add_path(world, world.terrain.paths[index].clone()),
            Self::Region(index) => Self::add_region(world, world.terrain.regions[index].clone()),
            Self::Prop(index) => Self::add_prop(world, world.props[index].clone()),
            Self::Scatter(index) => Self::add_scatter(world, world.scatter[index].clone()),
        }?;
        if let Some(pose) = copy.pose(world) {
            copy.apply(world, &world.clone(), Motion { shift: pose.along * pose.radii.x * 1.5, ..Motion::NONE });
        }
        Ok(copy)
    }

    /// None for a scatter, and for what has no points yet.
    pub fn pose(self, world: &World) -> Option<Pose> {
        /// About the radius of a boulder.
        const PROP_RADIUS: f64 = 2.0;
        let turned =
            |centre, radii, degrees: f64| Pose { centre, radii, along: DVec2::from_angle(degrees.to_radians()) };
        let around = |area: Area| {
            (!area.is_nowhere()).then(|| turned(area.centre(), DVec2::splat(area.size().max_element() / 2.0), 0.0))
        };
        match self {
            Self::Landform(index) => {
                let form = &world.terrain.landforms[index];
                Some(turned(form.centre(), form.radii(), form.rotation))
            }
            Self::Path(index) => {
                around(Area::around(world.terrain.paths[index].points.iter().map(|&point| point.into())))
            }
            Self::Region(index) => {
                let painted = world.terrain.regions[index].discs.iter().filter(|disc| disc[2] > 0.0);
                around(
                    painted
                        .map(|&[x, z, radius]| Area::around([DVec2::new(x, z)]).grown(radius))
                        .fold(Area::NOWHERE, Area::union),
                )
            }
            Self::Prop(index) => {
                let prop = &world.props[index];
                Some(turned(prop.foot(), DVec2::splat(PROP_RADIUS * f64::from(prop.size)), prop.rotation))
            }
            Self::Scatter(_) => None,
        }
    }

    /// Puts it where `motion` takes it from its place in `original`.
    pub fn apply(self, world: &mut World, original: &World, motion: Motion) {
        let Some(Pose { centre, .. }) = self.pose(original) else { return };
        let moved = |point: DVec2, scale: f64| {
            tidy_place(centre + DVec2::from_angle(motion.turn).rotate(point - centre) * scale + motion.shift)
        };
        match self {
            Self::Landform(index) => {
                let (form, was) = (&mut world.terrain.landforms[index], &original.terrain.landforms[index]);
                [form.x, form.z] = moved(centre, 1.0);
                form.width = tidy(was.width * motion.scale, WIDTHS);
                form.rotation = motion.turned(was.rotation);
            }
            Self::Path(index) => {
                let was = &original.terrain.paths[index];
                // The margin is for the rounding of the points.
                let scale = motion.scale.min((MAX_LENGTH - 100.0) / was.length());
                world.terrain.paths[index].points =
                    was.points.iter().map(|&point| moved(point.into(), scale)).collect();
            }
            Self::Region(index) => {
                let disc = |&[x, z, radius]: &[f64; 3]| {
                    let [x, z] = moved(DVec2::new(x, z), motion.scale);
                    [x, z, tidy(radius * motion.scale, POSITION)]
                };
                world.terrain.regions[index].discs = original.terrain.regions[index].discs.iter().map(disc).collect();
            }
            Self::Prop(index) => {
                let (prop, was) = (&mut world.props[index], &original.props[index]);
                [prop.x, prop.z] = moved(centre, 1.0);
                prop.size = tidy(f64::from(was.size) * motion.scale, PROP_SIZES) as f32;
                prop.rotation = motion.turned(was.rotation);
            }
            Self::Scatter(_) => {}
        }
    }
}
