//! Walks down the quadtree to find the tiles that a camera needs.

use super::{
    camera::{Camera, VIEW_MARGIN},
    quadtree::{LodFocus, TileId},
};
use bevy::platform::collections::HashMap;
use timberline_terrain::solid::field::SolidField;

/// In a world with caves, a tile within this many metres counts as reaching down to the camera.
const SIGHT_IN_CAVES: f64 = 500.0;

/// What is known of the land's heights.
pub(super) struct TileSelector<'a> {
    /// The lowest and the highest height of each built tile, and of all the land in range.
    pub built_heights: HashMap<TileId, (f32, f32)>,
    pub all_heights: (f32, f32),
    pub sea_level: f32,
    pub solid: Option<&'a SolidField>,
}

impl TileSelector<'_> {
    /// Lists the tiles that `focus` wants, each with whether any of the `cameras` may see it. Roots always count as
    /// seen, so that turning never shows a hole.
    pub fn select(&self, focus: &LodFocus, cameras: &[Camera]) -> Vec<(TileId, bool)> {
        let frustums: Vec<_> = cameras.iter().map(Camera::frustum).collect();
        let lowest_eye = cameras.iter().map(|camera| camera.position.y as f32).fold(f32::MAX, f32::min);
        let mut selected = Vec::new();
        // Each waiting tile comes with its parent's range of heights, and with whether its parent is seen.
        let mut waiting: Vec<_> = focus.roots().map(|root| (root, self.all_heights, true)).collect();
        while let Some((id, parent_heights, is_parent_seen)) = waiting.pop() {
            let (low, high) = self.built_heights.get(&id).copied().unwrap_or(parent_heights);
            // A coarse tile knows nothing of the caves around the camera, or of an arch.
            let may_have_caves = self.solid.is_some() && id.area().distance(focus.centre) < SIGHT_IN_CAVES;
            let low = if may_have_caves { low.min(lowest_eye) } else { low };
            let tallest = self.solid.map_or(0.0, |solid| solid.tallest_in(id.area()));
            let heights = (low - VIEW_MARGIN, high.max(self.sea_level) + tallest + VIEW_MARGIN);
            let is_seen =
                id.is_root() || (is_parent_seen && frustums.iter().any(|frustum| frustum.sees(id.area(), heights)));
            selected.push((id, is_seen));
            let focus = if is_seen { *focus } else { focus.without_zoom() };
            let children = id.children().into_iter().flatten().filter(|&child| focus.wants(child));
            waiting.extend(children.map(|child| (child, (low, high), is_seen)));
        }
        selected
    }
}
