//! Lists the draws for the blocks in view, and for those that cast shadows.

use super::{
    ground::{GroundPass, material_maps, placement},
    list::{Draw, DrawList},
    pipelines::{BlockFeatures, PipelineKey},
    scene::Scene,
};
use crate::streaming::{
    camera::{Camera, Frustum},
    ground::TilePart,
    tile_blocks::TileBlocks,
};
use glam::{DVec2, DVec3, Vec3, Vec4};
use timberline_world::blocks::faces::Facing;

/// The blocks of a scene, as a camera at `eye` sees them.
pub struct BlocksInView<'a> {
    pub scene: &'a Scene<'a>,
    /// An index buffer with two triangles for each four vertices.
    pub quads: &'a wgpu::Buffer,
    pub eye: DVec2,
}

impl<'a> BlocksInView<'a> {
    fn parts(&self, frustum: Frustum) -> impl Iterator<Item = (&'a TilePart<'a>, &'a TileBlocks)> {
        let seen = self.scene.parts.iter().filter(move |part| frustum.sees(part.area, part.mesh.geometry.height_range));
        seen.filter_map(|part| Some((part, part.mesh.geometry.blocks.as_ref()?)))
    }

    fn add(
        &self,
        list: &mut DrawList<'a>,
        pipeline: PipelineKey,
        (part, blocks): (&TilePart<'a>, &'a TileBlocks),
        facing: Facing,
    ) {
        let faces = blocks.faces[facing as usize].range(part.quarter);
        let [tile, morph, _] = placement(self.scene, part, self.eye, self.eye, 0);
        let own_size = self.scene.shown.landscape.world.blocks.size;
        let lattice = Vec4::new(blocks.lattice.size, blocks.lattice.zero, own_size, 0.0);
        let (vertices, indices) = (part.mesh.geometry.data.on_gpu().block_faces.as_ref(), Some(self.quads));
        let groups = [Some(part.mesh.cover.on_gpu()), None];
        let draw = Draw {
            pipeline,
            groups,
            materials: material_maps(part),
            vertices,
            indices,
            range: 6 * faces.start..6 * faces.end,
        };
        list.add(draw, &[[tile, morph, lattice]]);
    }

    /// Lists the blocks in view. Of each part it takes only the faces that may look toward the camera.
    pub fn list(&self, list: &mut DrawList<'a>, camera: &Camera, pass: GroundPass) {
        for (part, blocks) in self.parts(camera.frustum()) {
            let pipeline = PipelineKey::Blocks(BlockFeatures {
                wet: blocks.is_wet,
                marked: pass == GroundPass::Marked,
                layered: blocks.is_wet && part.mesh.materials.layers != 0,
            });
            let min = DVec3::new(part.area.min.x, blocks.height_range.0.into(), part.area.min.y);
            let max = DVec3::new(part.area.max.x, blocks.height_range.1.into(), part.area.max.y);
            for facing in Facing::ALL {
                let normal = facing.normal().as_dvec3();
                if (camera.position - DVec3::select(normal.cmpgt(DVec3::ZERO), min, max)).dot(normal) > 0.0 {
                    self.add(list, pipeline, (part, blocks), facing);
                }
            }
        }
    }

    /// Lists the shadow casters. They are the faces that look away from the sun, so that no lit face shades itself.
    pub fn list_casters(&self, list: &mut DrawList<'a>, frustum: Frustum, sun: Vec3, reach: f64) {
        for part in self.parts(frustum).filter(|(part, _)| part.area.distance(self.eye) < reach) {
            for facing in Facing::ALL.into_iter().filter(|facing| facing.normal().as_vec3().dot(sun) < 0.0) {
                self.add(list, PipelineKey::BlockShadow, part, facing);
            }
        }
    }
}
