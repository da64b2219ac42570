//! glTF 2.0, as one GLB or as JSON with a BIN beside it.

mod builder;
mod camera;
mod joined;
mod land;
mod models;

use self::builder::{GltfBuilder, uri};
use crate::{
    capabilities::{Capabilities, InstanceStorage, SceneCapabilities},
    estimate::Estimate,
    output_file::OutputFile,
    scene::{Scene, companion_name},
    spool::Spool,
    writer::{ExceededLimit, ModelUsage, RegionAssets, RegionContents, Writer},
};
use serde_json::{Value, json};
use std::io::{self, Write};
use timberline_core::{
    Error, Result,
    files::{self, StagedFiles},
};
use timberline_world::model_registry::ModelCategory;

const GLB_LIMIT: u64 = u32::MAX as u64;

/// glTF's codes for a sampler's wrapping and filters, which are OpenGL's.
const CLAMP_TO_EDGE: u32 = 33_071;
const LINEAR: u32 = 9729;
const TRILINEAR: u32 = 9987;

const CAPABILITIES: Capabilities = Capabilities {
    spooled: true,
    ..Capabilities::of_scene(SceneCapabilities {
        instances: InstanceStorage::Nodes,
        embedded_textures: true,
        vertex_tints: true,
        alpha_test: true,
        gpu_instancing: true,
        blender_importer: "glTF 2.0",
        view_detail: 1.0,
        view_bytes_per_triangle: 38.0,
        view_bytes_per_instance: 250.0,
    })
};

/// Writes `.glb` and `.gltf` files.
pub struct GltfWriter {
    /// Whether the JSON and the buffer go into one GLB.
    pub binary: bool,
}

impl Writer for GltfWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &CAPABILITIES
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_TRIANGLE: f64 = 36.0;
        const PER_MODEL_VERTEX: f64 = 62.0;
        let per_instance = if contents.options.instancing { 52.0 } else { 222.0 };
        // A block's face has four vertices of its own, and a cave's vertices have more attributes than the ground's.
        let extra = if contents.blocks.is_some() { contents.triangles * 16.0 } else { contents.rock_triangles * 50.0 };
        contents.triangles * PER_TRIANGLE
            + contents.shared_model_bytes(PER_MODEL_VERTEX)
            + contents.instances * per_instance
            + self.copied_bytes_per_chunk(contents.models) * contents.chunks
            + extra
    }

    fn copied_bytes_per_chunk(&self, usage: &ModelUsage) -> f64 {
        usage.per_chunk(joined::copy_bytes)
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        self.write_scene(&assets.scene(output), staged).map(|()| 0)
    }

    fn write_scene(&self, scene: &Scene, staged: &mut StagedFiles) -> Result<()> {
        write_gltf(scene, self.binary, staged)
    }

    fn exceeded_limit(&self, estimate: &Estimate) -> Option<ExceededLimit> {
        if self.binary {
            ExceededLimit::of_file_size(estimate, "GLB", &[".gltf", "`options.max_error`"])
        } else {
            ExceededLimit::of_triangle_count(estimate)
        }
    }
}

fn build<'a>(scene: &'a Scene<'a>, instancing: bool) -> io::Result<GltfBuilder<'a>> {
    let mut document = GltfBuilder::new(scene)?;
    if let Some(output) = scene.smooth_ground() {
        document.add_ground(output)?;
    }
    document.add_static_meshes()?;
    if let Some(output) = scene.colliding_region() {
        document.add_colliders(output)?;
    }
    if let Some(water) = scene.water()? {
        document.add_water(&water)?;
    }
    if let Some(camera_and_sun) = &scene.static_meshes.camera_and_sun {
        document.add_camera_and_sun(camera_and_sun)?;
    }
    for (name, placements) in document.add_models(instancing)? {
        document.add_joined(name, &placements)?;
    }
    Ok(document)
}

fn write_gltf(scene: &Scene, binary: bool, staged: &mut StagedFiles) -> Result<()> {
    let instancing = scene.ground.is_some_and(|output| output.plan.options.instancing);
    let GltfBuilder { mut arrays, buffer, groups, roots, lights, .. } =
        build(scene, instancing).map_err(files::write_error(scene.path))?;
    let groups: Vec<_> = ModelCategory::ALL.into_iter().zip(groups).filter(|(_, (_, count))| *count > 0).collect();
    let bin = companion_name(scene.path, ".bin");
    arrays.insert(
        "buffers",
        vec![if binary {
            json!({ "byteLength": buffer.length })
        } else {
            json!({ "byteLength": buffer.length, "uri": uri(&bin) })
        }],
    );
    if instancing && !groups.is_empty() {
        for list in ["extensionsUsed", "extensionsRequired"] {
            arrays.entry(list).or_default().push("EXT_mesh_gpu_instancing".into());
        }
    }
    arrays.insert(
        "samplers",
        vec![
            json!({ "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE, "magFilter": LINEAR, "minFilter": TRILINEAR }),
            json!({ "magFilter": LINEAR, "minFilter": TRILINEAR }),
        ],
    );
    arrays.insert("scenes", vec![json!({ "nodes": (0..roots.len() + groups.len()).collect::<Vec<_>>() })]);

    // The instances' nodes may not fit in memory, so they stay in their spools, and the JSON is assembled around them.
    let blame = |error| files::write_error(scene.path)(error);
    let mut head = Spool::companion_path(scene.path).map_err(blame)?;
    let nodes: Vec<_> = roots.iter().map(Value::to_string).collect();
    let mut rest = json!(arrays);
    if !lights.is_empty() {
        rest["extensions"] = json!({ "KHR_lights_punctual": { "lights": lights } });
    }
    if let Some(kit) = &scene.kit {
        rest["extras"] = json!({ "timberline_kit": kit });
    }
    let rest = rest.to_string();
    let opening = format!(
        r#"{{"asset":{{"version":"2.0","generator":"Timberline"}},"scene":0,{},"nodes":[{}"#,
        &rest[1..rest.len() - 1],
        nodes.join(",")
    );
    head.add(opening.as_bytes()).map_err(blame)?;
    let mut first = roots.len() + groups.len();
    for (index, (category, (_, count))) in groups.iter().enumerate() {
        let comma = if roots.len() + index > 0 { "," } else { "" };
        head.add(format!(r#"{comma}{{"name":"{}s","children":["#, category.prefix()).as_bytes()).map_err(blame)?;
        for child in first..first + count {
            head.add(format!("{child}{}", if child + 1 < first + count { "," } else { "]}" }).as_bytes())
                .map_err(blame)?;
        }
        first += count;
    }
    let unpadded = head.length + groups.iter().map(|(_, (nodes, _))| nodes.length).sum::<u64>() + 2;
    let json_length = unpadded.next_multiple_of(4);
    // A GLB has a header of 12 bytes, and 8 more before each of its two chunks.
    let total = 28 + json_length + buffer.length;
    if binary && total > GLB_LIMIT {
        return Err(Error::writing(scene.path, "it passes the 4 GB that a GLB can hold; use .gltf or `options.tiled`"));
    }
    let words = |words: &[u64]| words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>();
    let write_json = |file: &mut files::FileWriter| {
        head.copy_to(0, file)?;
        groups.into_iter().try_for_each(|(_, (nodes, _))| nodes.copy_to(0, file))?;
        file.write_all(&b"]}   "[..(2 + json_length - unpadded) as usize])
    };
    if !binary {
        staged.write(&scene.path.with_file_name(bin), |file| buffer.copy_to(0, file))?;
        return staged.write(scene.path, write_json);
    }
    staged.write(scene.path, |file| {
        file.write_all(&[b"glTF", &words(&[2, total, json_length])[..], b"JSON"].concat())?;
        write_json(file)?;
        file.write_all(&[&words(&[buffer.length])[..], b"BIN\0"].concat())?;
        buffer.copy_to(0, file)
    })
}
