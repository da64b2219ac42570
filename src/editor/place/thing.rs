//! Refers to one placed thing of any kind, so that the tab can select, drag, copy and remove it.

use super::{
    handle::{HandleDrag, HandleKind},
    placeable::{KindInfo, Placeable},
    pose::Motion,
    settings_panel::SettingsPanel,
};
use crate::editor::widgets::fields::baseline_of;
use bevy::prelude::App;
use bevy_egui::egui::Ui;
use std::{
    any::TypeId,
    hash::{Hash, Hasher},
};
use timberline_world::World;

/// A copy is moved along its length by this many of its radii, so that it lies beside the original.
const COPY_OFFSET: f64 = 1.5;

/// A type that implements [`Placeable`], as a value that can stand in a list.
#[derive(Clone, Copy)]
pub struct ThingKind {
    pub info: fn() -> KindInfo,
    pub plugin: fn(&mut App),
    type_id: fn() -> TypeId,
    count: fn(&World) -> usize,
    get: fn(&World, usize) -> Option<&dyn Placeable>,
    get_mut: fn(&mut World, usize) -> Option<&mut dyn Placeable>,
    remove: fn(&mut World, usize),
    duplicate: fn(&mut World, usize) -> Result<usize, String>,
    drag: fn(&mut World, usize, &HandleDrag) -> Result<(), String>,
    show_settings: fn(&mut Ui, &mut SettingsPanel, &World),
}

impl ThingKind {
    pub const fn of<T: Placeable + Clone + Default>() -> Self {
        Self {
            info: T::info,
            plugin: T::plugin,
            type_id: TypeId::of::<T>,
            count: |world| T::list(world).len(),
            get: |world, index| Some(T::list(world).get(index)?),
            get_mut: |world, index| Some(T::list_mut(world).get_mut(index)?),
            remove: T::remove_from,
            duplicate: duplicate::<T>,
            drag: drag::<T>,
            show_settings: show_settings::<T>,
        }
    }

    /// Every thing of this kind in `world`.
    pub fn things(self, world: &World) -> impl Iterator<Item = Thing> + use<> {
        (0..(self.count)(world)).map(move |index| Thing { kind: self, index })
    }

    /// Shows the settings of the thing at `panel.index`, which must exist.
    pub fn show_settings(self, ui: &mut Ui, panel: &mut SettingsPanel, baseline: &World) {
        (self.show_settings)(ui, panel, baseline);
    }
}

impl PartialEq for ThingKind {
    fn eq(&self, other: &Self) -> bool {
        (self.type_id)() == (other.type_id)()
    }
}

impl Hash for ThingKind {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.type_id)().hash(state);
    }
}

impl std::fmt::Debug for ThingKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str((self.info)().plural)
    }
}

/// One placed thing, by its kind and its index in that kind's list. After an undo, the thing may no longer exist.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Thing {
    pub kind: ThingKind,
    pub index: usize,
}

impl Thing {
    pub fn get(self, world: &World) -> Option<&dyn Placeable> {
        (self.kind.get)(world, self.index)
    }

    pub fn get_mut(self, world: &mut World) -> Option<&mut dyn Placeable> {
        (self.kind.get_mut)(world, self.index)
    }

    pub fn exists(self, world: &World) -> bool {
        self.get(world).is_some()
    }

    /// The thing must exist.
    pub fn remove(self, world: &mut World) {
        (self.kind.remove)(world, self.index);
    }

    /// Adds a copy beside the thing, which must exist, and returns the copy.
    pub fn duplicate(self, world: &mut World) -> Result<Self, String> {
        Ok(Self { index: (self.kind.duplicate)(world, self.index)?, ..self })
    }

    /// Changes the thing as the drag of one of its handles asks.
    pub fn drag(self, world: &mut World, drag: &HandleDrag) -> Result<(), String> {
        (self.kind.drag)(world, self.index, drag)
    }
}

fn duplicate<T: Placeable + Clone>(world: &mut World, index: usize) -> Result<usize, String> {
    let original = T::list(world)[index].clone();
    let index = original.clone().add_to(world)?;
    if let Some(pose) = original.pose() {
        let motion = Motion { translation: pose.along * pose.radii.x * COPY_OFFSET, ..Motion::identity(pose.centre) };
        T::list_mut(world)[index].transform(&original, motion);
    }
    Ok(index)
}

fn drag<T: Placeable>(world: &mut World, index: usize, drag: &HandleDrag) -> Result<(), String> {
    let Some((entry, original)) = T::list_mut(world).get_mut(index).zip(T::list(drag.original_world).get(index)) else {
        return Ok(());
    };
    let identity = Motion::identity(drag.centre);
    let motion = match drag.handle.kind {
        HandleKind::Move => Motion { translation: entry.translation(drag), ..identity },
        HandleKind::Size => Motion { scale: drag.scale(), ..identity },
        HandleKind::Turn => Motion { rotation: drag.rotation(), ..identity },
        _ => return entry.drag_handle(original, drag),
    };
    entry.transform(original, motion);
    Ok(())
}

fn show_settings<T: Placeable + Clone + Default>(ui: &mut Ui, panel: &mut SettingsPanel, baseline: &World) {
    let baseline = baseline_of(T::list(baseline), panel.index);
    T::show_settings(ui, panel, &baseline);
}
