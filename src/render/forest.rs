//! Lists the draws for all that stands on the ground. Near things are instances of meshes. Far things are impostors,
//! with one draw for each run of a chunk's instances on a tile.

use super::{
    frame::BRIDGE_VARIANT,
    gpu::Gpu,
    ground::placement,
    list::{Draw, DrawList},
    pipelines::{InstanceData, PipelineKey},
    scene::Scene,
    tuning::{LOD_FADE_RATE, MAX_LOD_SCALE, MIN_LOD_SCALE, USUAL_TREE_RADIUS, WADING_DEPTH},
    upload::GpuMesh,
};
use crate::streaming::{
    camera::Frustum,
    chunk_trees::{ChunkTrees, SortedInstances},
    draw_data::PackedInstance,
    ground::TilePart,
    models::ModelSet,
    quadtree::FINEST_TILE_SIDE,
};
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};
use timberline_core::math::{lerp, saturate};
use timberline_models::MAX_VARIANTS;
use timberline_terrain::area::{Area, ChunkCoord};
use timberline_world::{
    adaptation::{self, Crown},
    lean::SlopeProbes,
};

/// A prop changes to its medium and its low mesh at the first two of these multiples of its radius, and is not drawn
/// beyond the third.
const PROP_LOD_ENDS: [f32; 3] = [25.0, 70.0, 1500.0];

/// Picks one of a chunk's two lists of instances.
type ListChoice = fn(&ChunkTrees) -> Option<&SortedInstances>;
const TREES: ListChoice = |chunk| Some(&chunk.trees);
const SMALL: ListChoice = |chunk| chunk.small.as_ref();

/// The dither window of an instance that is not fading, and so draws all its pixels.
pub const OPAQUE: Vec2 = Vec2::Y;

/// Within this many metres of the camera, a tree casts the shadow of its high mesh.
const DETAILED_SHADOW_RANGE: f32 = 30.0;

/// Makes an index buffer with two triangles for each four vertices.
pub fn quad_indices(gpu: &Gpu, quads: usize) -> wgpu::Buffer {
    let indices: Vec<_> = (0..quads as u32).map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| quad * 4 + corner)).collect();
    gpu.buffer(&indices, wgpu::BufferUsages::INDEX)
}

/// How far the exposure opens under the trees around `eye`, whether they are in view or not.
pub fn adaptation(scene: &Scene, eye: DVec3) -> f32 {
    let around = Area::bounding([eye.xz()]).grown(adaptation::REACH.into());
    let crown = |chunk: ChunkCoord, tree: &PackedInstance| {
        let base = Some(chunk.area().min + tree.offset()).filter(|base| around.contains(*base))?;
        let variant = scene.shown.models.variant(tree.model())?;
        Some(Crown {
            model: tree.model() / MAX_VARIANTS,
            foot: (DVec3::new(base.x, scene.ground.height_at(base)?.into(), base.y) - eye).as_vec3(),
            height: variant.height * tree.scale,
            radius: variant.crown_radius * tree.scale,
        })
    };
    let chunks = ChunkCoord::covering(around).filter_map(|chunk| Some((chunk, scene.trees.get(&chunk)?)));
    let crowns = chunks.flat_map(|(chunk, trees)| trees.trees.all.iter().filter_map(move |tree| crown(chunk, tree)));
    adaptation::among(crowns, &scene.shown.landscape.model_registry)
}

/// One instance of a model, as the camera sees it.
#[derive(Clone, Copy)]
pub struct MeshInstance {
    /// The number of its variant, among the variants of all models.
    pub variant: usize,
    /// The position of its base, from the camera.
    pub foot: Vec3,
    pub scale: f32,
    /// Its rotation around the vertical, in radians.
    pub turn: f32,
    /// The direction in which its top points.
    pub up: Vec3,
    pub tint: f32,
    /// Whether mountains and clouds cast shadows on it.
    pub is_shaded_by_terrain: bool,
}

impl MeshInstance {
    /// The instance as `tree.wgsl` reads it.
    fn data(&self, dither_window: Vec2) -> InstanceData {
        let lean = glam::Quat::from_rotation_arc(Vec3::Y, self.up);
        [
            self.foot.extend(self.scale),
            Vec4::new(self.turn, f32::from(!self.is_shaded_by_terrain), self.tint, self.variant as f32),
            Vec4::new(dither_window.x, dither_window.y, lean.x, lean.z),
        ]
    }
}

/// Instances sorted by the mesh that draws them.
pub struct MeshBatches<'a> {
    model_set: &'a ModelSet,
    /// The instances, by level of detail and then by variant.
    instances: [Vec<Vec<InstanceData>>; 3],
}

impl<'a> MeshBatches<'a> {
    pub fn new(model_set: &'a ModelSet) -> Self {
        Self { model_set, instances: [(); 3].map(|()| vec![Vec::new(); model_set.models.len() * MAX_VARIANTS]) }
    }

    /// Adds an instance at one level of detail. `tree.wgsl` explains `dither_window`.
    pub fn add(&mut self, instance: &MeshInstance, detail: usize, dither_window: Vec2) {
        self.instances[detail][instance.variant].push(instance.data(dither_window));
    }

    pub fn list(self, list: &mut DrawList<'a>, pipeline: PipelineKey) {
        for (detail, models) in self.instances.iter().enumerate() {
            for (number, instances) in models.iter().enumerate().filter(|(_, instances)| !instances.is_empty()) {
                let model = &self.model_set.models[number / MAX_VARIANTS];
                let Some(mesh) = self.model_set.variant(number).map(|variant| &variant.meshes[detail]) else {
                    continue;
                };
                let GpuMesh { vertices, indices } = mesh.data.on_gpu();
                for (part, range) in mesh.parts.iter().cloned() {
                    let groups = [None, Some(model.textures(part).on_gpu())];
                    let draw = Draw {
                        pipeline,
                        groups,
                        materials: None,
                        vertices: Some(vertices),
                        indices: Some(indices),
                        range,
                    };
                    list.add(draw, instances);
                }
            }
        }
    }
}

/// The trees, rocks, plants and props of a scene, as one view sees them.
pub struct TreesInView<'a> {
    pub scene: &'a Scene<'a>,
    pub eye: DVec3,
    pub frustum: Frustum,
    pub sea_level: f32,
}

impl<'a> TreesInView<'a> {
    fn lod_distance(&self, foot: Vec3) -> f32 {
        self.scene.lod_distance(self.eye, foot)
    }

    /// Calls `visit` with each contiguous run of a chunk's instances that is in view, lies on one part of a tile, and
    /// is within `reach` metres of `centre`. The nearest come first.
    fn for_each_run(
        &self,
        centre: DVec2,
        reach: f64,
        choose: ListChoice,
        mut visit: impl FnMut(&'a TilePart<'a>, ChunkCoord, &'a ChunkTrees, std::ops::Range<usize>),
    ) {
        if self.scene.shown.voxelizer.is_some() {
            return;
        }
        let models = self.scene.shown.models.models.iter().take(self.scene.shown.landscape.model_registry.first_prop);
        let variants = models.flat_map(|model| &model.variants);
        let largest = variants.map(|variant| variant.sphere.1 * 1.5).fold(0.0, f32::max);
        let disc = Area::bounding([centre]).grown(reach);
        for part in self.scene.parts.iter().filter(|part| part.area.distance(centre) < reach) {
            let (low, high) = part.mesh.geometry.height_range;
            for chunk in
                ChunkCoord::covering(Area { min: part.area.min.max(disc.min), max: part.area.max.min(disc.max) })
            {
                let area = if part.area.size().x < chunk.area().size().x { part.area } else { chunk.area() };
                let Some(&all) = self.scene.trees.get(&chunk) else { continue };
                let Some(trees) = choose(all) else { continue };
                // Quarters in view that follow each other in the chunk's list make one run.
                let side = (area.size().x / 2.0).max(FINEST_TILE_SIDE);
                let quarters = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]
                    .map(|step| Area::square(area.min + step * side, side));
                let seen = |quarter: &Area| {
                    area.contains(quarter.centre())
                        && quarter.distance(centre) < reach
                        && self.frustum.sees(quarter.grown(largest.into()), (low, high + 2.0 * largest))
                };
                for run in quarters.split(|quarter| !seen(quarter)).filter(|run| !run.is_empty()) {
                    visit(part, chunk, all, trees.on(chunk, run[0]).start..trees.on(chunk, run[run.len() - 1]).end);
                }
            }
        }
    }

    /// Calls `visit` with each instance in view within `reach` metres of `centre`, and its radius.
    fn for_each_tree(&self, centre: DVec2, reach: f64, choose: ListChoice, mut visit: impl FnMut(MeshInstance, f32)) {
        self.for_each_run(centre, reach, choose, |part, chunk, trees, run| {
            let Some(trees) = choose(trees) else { return };
            for index in run {
                let tree = &trees.all[index];
                let ground = chunk.area().min + tree.offset();
                let Some(variant) = self
                    .scene
                    .shown
                    .models
                    .variant(tree.model())
                    .filter(|_| ground.distance_squared(centre) < reach * reach)
                else {
                    continue;
                };
                let height = self.scene.ground.height_on(part.mesh, ground, self.eye.xz());
                let foot = (DVec3::new(ground.x, height.into(), ground.y) - self.eye).as_vec3();
                let radius = variant.sphere.1 * tree.scale;
                if height > self.sea_level - WADING_DEPTH - 0.02 * foot.length()
                    && self.frustum.sees_sphere(foot + Vec3::Y * variant.sphere.0 * tree.scale, radius * 1.1)
                {
                    let instance = MeshInstance {
                        variant: tree.model(),
                        foot,
                        scale: tree.scale,
                        turn: f32::from(tree.rotation) / 256.0 * std::f32::consts::TAU,
                        up: trees.up(index),
                        tint: f32::from(tree.tint) / 255.0,
                        is_shaded_by_terrain: true,
                    };
                    visit(instance, radius);
                }
            }
        });
    }

    /// Lists the near trees as meshes. Each level of detail fades into the next over the last part of its range.
    pub fn list_meshes(&self, list: &mut DrawList<'a>, ranges: [f32; 3]) {
        let mut near = Vec::new();
        self.for_each_tree(self.eye.xz(), (ranges[2] * MAX_LOD_SCALE).into(), TREES, |tree, radius| {
            near.push((tree, radius))
        });
        near.sort_unstable_by_key(|(tree, _)| tree.foot.length_squared() as u32);
        let mut batches = MeshBatches::new(&self.scene.shown.models);
        for (tree, radius) in near {
            let lod_scale = (radius / USUAL_TREE_RADIUS).clamp(MIN_LOD_SCALE, MAX_LOD_SCALE);
            // A fade between two solid meshes would leave a stippled fringe where their outlines differ.
            let is_solid = !self.scene.shown.models.registered[tree.variant / MAX_VARIANTS].sways();
            let mut drawn = 0.0;
            for (detail, range) in ranges.into_iter().enumerate() {
                let share_at = |distance: f32| saturate((1.0 - distance / (range * lod_scale)) * LOD_FADE_RATE);
                let share = match is_solid && detail + 1 < ranges.len() {
                    true => share_at(self.lod_distance(tree.foot)).round(),
                    false => share_at(tree.foot.length()),
                };
                if share > drawn {
                    batches.add(&tree, detail, Vec2::new(drawn, share));
                    drawn = share;
                }
            }
        }
        batches.list(list, PipelineKey::Tree);
    }

    /// Lists the small plants and stones. They shrink into the ground toward the end of their `range`.
    pub fn list_small(&self, list: &mut DrawList<'a>, range: f32) {
        let ends = self.scene.budget().small_lod_ends;
        let mut batches = MeshBatches::new(&self.scene.shown.models);
        self.for_each_tree(self.eye.xz(), range.into(), SMALL, |tree, radius| {
            let end = range * (0.45 + 0.3 * radius).min(1.0) * lerp(0.7, 1.0, tree.tint);
            let outward = tree.foot.length() / end;
            if outward < 1.0 {
                let shrunk = MeshInstance { scale: tree.scale * saturate(6.0 - 6.0 * outward), ..tree };
                let distance = self.lod_distance(tree.foot);
                batches.add(&shrunk, ends.partition_point(|&share| share * end < distance), OPAQUE);
            }
        });
        batches.list(list, PipelineKey::Tree);
    }

    fn list_bridges(&self, list: &mut DrawList<'a>, pipeline: PipelineKey) {
        let Some(textures) = self.scene.shown.bridge_textures.as_ref().filter(|_| self.scene.shown.voxelizer.is_none())
        else {
            return;
        };
        for bridge in self.scene.trees.values().flat_map(|chunk| &chunk.bridges) {
            let foot = (bridge.origin - self.eye).as_vec3();
            if !self.frustum.sees_sphere(foot, bridge.radius) {
                continue;
            }
            let instance = MeshInstance {
                variant: BRIDGE_VARIANT,
                foot,
                scale: 1.0,
                turn: 0.0,
                up: Vec3::Y,
                tint: 0.5,
                is_shaded_by_terrain: true,
            };
            let GpuMesh { vertices, indices } = bridge.mesh.on_gpu();
            let groups = [None, Some(textures[bridge.material].on_gpu())];
            let range = 0..3 * bridge.triangles;
            let draw =
                Draw { pipeline, groups, materials: None, vertices: Some(vertices), indices: Some(indices), range };
            list.add(draw, &[instance.data(OPAQUE)]);
        }
    }

    /// Lists the props and the bridges, which are meshes at any distance.
    pub fn list_props(&self, list: &mut DrawList<'a>, pipeline: PipelineKey) {
        self.list_bridges(list, pipeline);
        let Scene { shown, ground, .. } = self.scene;
        let mut batches = MeshBatches::new(&shown.models);
        for prop in &shown.landscape.model_registry.props {
            let Some((middle, radius)) = shown.models.variant(prop.variant_index()).map(|variant| variant.sphere)
            else {
                continue;
            };
            let radius = radius * prop.scale;
            let is_near =
                prop.base_xz().distance(self.eye.xz()) < ground.focus.range.min((PROP_LOD_ENDS[2] * radius).into());
            let Some(height) = is_near.then(|| ground.height_at(prop.base_xz())).flatten() else { continue };
            let foot = (DVec3::new(prop.x, (height + prop.y).into(), prop.z) - self.eye).as_vec3();
            if self.frustum.sees_sphere(foot + Vec3::Y * middle * prop.scale, radius * 1.1) {
                let detail = PROP_LOD_ENDS[..2].partition_point(|&end| end * radius < self.lod_distance(foot));
                // A prop takes its slope from the ground that is drawn under it, as it does its height.
                let probes = (prop.lean > 0.0).then(|| SlopeProbes::under(prop, &shown.landscape.model_registry));
                let up =
                    |probes: SlopeProbes| probes.up(probes.points.map(|at| ground.height_at(at).unwrap_or(height)));
                let instance = MeshInstance {
                    variant: prop.variant_index(),
                    foot,
                    scale: prop.scale,
                    turn: prop.rotation.to_radians(),
                    up: probes.map_or(Vec3::Y, up),
                    tint: prop.tint,
                    is_shaded_by_terrain: true,
                };
                batches.add(&instance, detail, OPAQUE);
            }
        }
        batches.list(list, pipeline);
    }

    /// Lists the meshes that cast shadows in the near cascade, which lies around `centre`. Only `is_sharp` shadows
    /// need the finest meshes.
    pub fn list_casters(&self, list: &mut DrawList<'a>, centre: DVec2, reach: f64, is_sharp: bool) {
        let mut batches = MeshBatches::new(&self.scene.shown.models);
        self.for_each_tree(centre, reach, TREES, |tree, _| {
            batches.add(
                &tree,
                usize::from(!is_sharp) + usize::from(self.lod_distance(tree.foot) >= DETAILED_SHADOW_RANGE),
                OPAQUE,
            )
        });
        self.for_each_tree(centre, reach / 2.0, SMALL, |tree, _| batches.add(&tree, 2, OPAQUE));
        batches.list(list, PipelineKey::TreeShadow);
        self.list_props(list, PipelineKey::TreeShadow);
    }

    /// Lists the impostors within `reach` metres of `centre`. `quads` is from [`quad_indices`].
    pub fn list_impostors(
        &self,
        list: &mut DrawList<'a>,
        pipeline: PipelineKey,
        quads: &'a wgpu::Buffer,
        centre: DVec2,
        reach: f64,
    ) {
        let Some(sheets) = &self.scene.shown.models.impostors else { return };
        self.for_each_run(centre, reach, TREES, |part, chunk, trees, run| {
            list.trees += run.len();
            let groups = [Some(part.mesh.cover.on_gpu()), Some(sheets.on_gpu())];
            let range = run.start as u32 * 6..run.end as u32 * 6;
            let draw = Draw {
                pipeline,
                groups,
                materials: None,
                vertices: Some(trees.impostors.on_gpu()),
                indices: Some(quads),
                range,
            };
            list.add(draw, &[placement(self.scene, part, self.eye.xz(), chunk.area().min, 0)]);
        });
    }
}
