//! Walks the nodes of a glTF scene, and finds where each mesh stands and which level of detail it belongs to.

use super::schema::{Document, Node, entry, label};
use crate::file::{
    builder::ModelBuilder,
    levels::{ObjectLevel, is_collider},
    load_result::LoadResult,
};
use glam::{Mat4, Quat};
use std::{collections::HashSet, rc::Rc};

/// The most nodes that a scene may have. The limit also stops a cycle of nodes.
const MAX_NODES: usize = 100_000;

/// A node of the scene.
#[derive(Clone)]
pub struct PlacedNode {
    pub index: usize,
    /// The transform from the node's frame to the scene's.
    pub transform: Mat4,
    pub level: Option<Rc<ObjectLevel>>,
}

fn local_transform(node: &Node) -> Mat4 {
    match node.matrix {
        Some(matrix) => Mat4::from_cols_array(&matrix),
        None => compose(node.translation, node.rotation, node.scale),
    }
}

/// The matrix that scales, then rotates by a quaternion, and then translates.
pub fn compose(translation: [f32; 3], rotation: [f32; 4], scale: [f32; 3]) -> Mat4 {
    let rotation = glam::Vec4::from(rotation).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4);
    Mat4::from_scale_rotation_translation(scale.into(), rotation, translation.into())
}

/// The root nodes of the scene that the file shows. A file without scenes shows every node that has no parent.
fn roots(document: &Document, builder: &mut ModelBuilder) -> LoadResult<Vec<usize>> {
    if document.scenes.is_empty() {
        let below = |node: &Node| [node.children.clone(), node.extensions.coarser_levels.ids.clone()].concat();
        let children: HashSet<_> = document.nodes.iter().flat_map(below).collect();
        return Ok((0..document.nodes.len()).filter(|index| !children.contains(index)).collect());
    }
    let shown = document.scene.unwrap_or(0);
    for (index, scene) in document.scenes.iter().enumerate().filter(|(index, _)| *index != shown) {
        builder.warn("only one scene is read, and these are left out", &label(&scene.name, "scene", index));
    }
    Ok(entry(&document.scenes, shown, "scene")?.nodes.clone())
}

/// Every node of the scene that is drawn, or that may be the joint of a skin.
pub fn place_nodes(document: &Document, builder: &mut ModelBuilder) -> LoadResult<Vec<PlacedNode>> {
    // A pending node has the transform and the level of its parent.
    let root = |index| PlacedNode { index, transform: Mat4::IDENTITY, level: None };
    let mut pending: Vec<_> = roots(document, builder)?.into_iter().map(root).collect();
    let mut placed = Vec::new();
    while let Some(PlacedNode { index, transform: parent_transform, level: parent_level }) = pending.pop() {
        if placed.len() + pending.len() > MAX_NODES {
            return Err("it has more than the limit of 100,000 nodes".into());
        }
        let node = entry(&document.nodes, index, "node")?;
        let name = label(&node.name, "node", index);
        if is_collider(&name) {
            builder.warn("these colliders are left out", &name);
            continue;
        }
        if !node.extensions.visibility.visible {
            builder.warn("these hidden objects are left out", &name);
            continue;
        }
        if node.camera.is_some() || node.extensions.light.is_some() {
            builder.warn("these lights and cameras are left out", &name);
        }
        let numbered = |number| Some(Rc::new(ObjectLevel { object: name.clone(), number }));
        let coarser = &node.extensions.coarser_levels.ids;
        for (&index, number) in coarser.iter().zip(1..) {
            pending.push(PlacedNode { index, transform: parent_transform, level: numbered(number) });
        }
        let mesh_name = node.mesh.and_then(|mesh| Some(label(&document.meshes.get(mesh)?.name, "mesh", mesh)));
        let named_level = || ObjectLevel::from_name(&name).or_else(|| ObjectLevel::from_name(mesh_name.as_ref()?));
        // A level's children belong to it, whatever they are called. But a group of all levels may be called `LOD0`.
        let level = match parent_level {
            Some(level) if level.number > 0 => Some(level),
            _ if !coarser.is_empty() => numbered(0),
            _ => named_level().map(Rc::new).or(parent_level),
        };
        let this = PlacedNode { index, transform: parent_transform * local_transform(node), level };
        pending.extend(node.children.iter().map(|&index| PlacedNode { index, ..this.clone() }));
        placed.push(this);
    }
    Ok(placed)
}
