//! The components and resources that track tiles, trees and sunlight on their way from wanted to built.

use super::workers::{Building, Workers};
use bevy::prelude::*;

/// The camera needs this entity.
#[derive(Component, Clone, Copy, PartialEq)]
pub struct Wanted {
    pub in_view: bool,
}

/// An edit has changed what this entity was built from. The entity is still shown until it is built again.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub struct Stale;

/// The jobs that an entity has, for any of three components.
pub type AnyJob<'a, A, B, C> = AnyOf<(&'a Building<A>, &'a Building<B>, &'a Building<C>)>;

/// Counts changes to what is built, so that an unchanged picture is not drawn again.
#[derive(Resource, Clone, Copy, Default)]
pub struct Revision {
    /// The number of changes to entities in view.
    pub in_view: u64,
    /// The number of changes to any wanted entity. Those out of view may still cast shadows.
    pub anywhere: u64,
}

impl Revision {
    pub fn advance(&mut self, in_view: bool) {
        self.in_view += u64::from(in_view);
        self.anywhere += 1;
    }
}

/// What the view still waits for.
#[derive(Resource, Default, PartialEq)]
pub struct Backlog {
    /// The number of unfinished jobs for entities in view.
    pub in_view: usize,
    /// How many of those the artist can see the lack of. The rest lie behind ridges, or shade the land from afar.
    pub in_picture: usize,
    /// Whether the camera's distance from the ground is still being measured. The result may call for more tiles.
    pub measuring: bool,
}

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.in_view == 0 && !self.measuring
    }
}

/// An entity with a job for a `T`, and the `T` that it has so far.
type Awaiting<'a, T> = (Entity, &'a Building<T>, Option<&'a mut T>, Option<&'a Wanted>);

/// Gives each entity the `T` that its job has finished.
pub(super) fn collect<T: Component<Mutability = bevy::ecs::component::Mutable>>(
    mut commands: Commands,
    mut entities: Query<Awaiting<T>>,
    workers: Res<Workers>,
    mut revision: ResMut<Revision>,
) {
    for (entity, job, old, wanted) in &mut entities {
        let Some(built) = job.take() else { continue };
        match old {
            Some(mut old) => workers.free(std::mem::replace(&mut *old, built)),
            None => _ = commands.entity(entity).insert(built),
        }
        commands.entity(entity).remove::<(Building<T>, Stale)>();
        if let Some(wanted) = wanted {
            revision.advance(wanted.in_view);
        }
    }
}
