//! Tests of glTF files, most of which are built here from one square.

use super::*;
use base64::Engine;
use serde_json::{Value, json};

const POSITIONS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
const INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];
const FLOAT: u32 = 5126;

/// A glTF document with embedded buffers.
struct Sketch(Value);

impl Sketch {
    /// A square of 1 x 1 m that faces +Z, with UVs that fill the texture and one white material.
    fn square() -> Self {
        let mut sketch = Self(json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 2, "material": 0}]}],
            "materials": [{"name": "coat"}],
        }));
        sketch.accessor(&POSITIONS, FLOAT, "VEC3");
        sketch.accessor(&POSITIONS.map(|[x, y, _]| [x, 1.0 - y]), FLOAT, "VEC2");
        sketch.accessor(&INDICES, 5125, "SCALAR");
        sketch
    }

    fn push(&mut self, list: &str, entry: Value) -> usize {
        let entries = self.0.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        entries.push(entry);
        entries.len() - 1
    }

    /// Adds a buffer and a view of all of it, which get the same index.
    fn view(&mut self, bytes: &[u8]) -> usize {
        let uri = format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes));
        let buffer = self.push("buffers", json!({"uri": uri, "byteLength": bytes.len()}));
        self.push("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}))
    }

    fn accessor<T: bytemuck::Pod>(&mut self, elements: &[T], kind: u32, shape: &str) -> usize {
        let view = self.view(bytemuck::cast_slice(elements));
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": kind, "type": shape, "count": elements.len()}),
        )
    }

    /// Adds a texture of one row of texels, and returns the JSON by which a material refers to it.
    fn texture(&mut self, texels: &[[u8; 4]]) -> Value {
        let view = self.view(&png(texels));
        let source = self.push("images", json!({"bufferView": view}));
        json!({"index": self.push("textures", json!({"source": source}))})
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.0["meshes"][0]["primitives"][0]
    }

    fn material(&mut self) -> &mut Value {
        &mut self.0["materials"][0]
    }

    fn load_with(&self, files: &[(&str, &[u8])]) -> std::result::Result<Arc<LoadedModel>, String> {
        try_load(&[&[("a.gltf", self.0.to_string().as_bytes())], files].concat())
    }

    fn load(&self) -> Arc<LoadedModel> {
        self.load_with(&[]).unwrap()
    }
}

#[test]
fn vertex_colours_multiply_the_texture_and_blend_smoothly() {
    assert_colour(fixture("painted-texture.glb").mean_colour(), [63.0, 149.0, 48.0]);

    let mut samples = fixture("painted-gradient.glb").samples();
    samples.sort_by(|a, b| a.position.y.total_cmp(&b.position.y));
    let reds: Vec<_> = samples.iter().map(|sample| sample.colour.unwrap().x).collect();
    assert!(
        reds[reds.len() - 1] - reds[0] > 100.0
            && reds.windows(2).all(|pair| (-0.1..25.0).contains(&(pair[1] - pair[0])))
    );
}

#[test]
fn webp_instances_and_clamping_are_read() {
    let oval = fixture("webp.glb");
    assert!(is_green(oval.mean_colour()) && oval.share_where(|_| true) < 0.9);

    let posts = fixture("instanced.glb");
    assert_near(size(&posts.meshes[0]).x, 4.5, 1e-4);
    assert_eq!(posts.meshes[0].triangles.len() % 5, 0);

    assert_near(fixture("clamped.glb").share_where(|colour| colour.x > 2.0 * colour.y), 0.125, 0.02);
}

#[test]
fn a_mirrored_texture_turns_round_at_each_edge() {
    let mut sketch = Sketch::square();
    let mut texture = sketch.texture(&[RED, BLUE]);
    texture["extensions"] = json!({"KHR_texture_transform": {"scale": [2, 1]}});
    sketch.material()["pbrMetallicRoughness"] = json!({"baseColorTexture": texture});
    sketch.0["textures"][0]["sampler"] = sketch.push("samplers", json!({"wrapS": 33648})).into();
    for SurfaceSample { position, colour, .. } in sketch.load().samples() {
        let from_middle = (position.x - 0.5).abs();
        assert!((from_middle - 0.25).abs() < 0.01 || (colour.unwrap().z > 0.0) == (from_middle < 0.25));
    }
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node() {
    let mut sketch = Sketch::square();
    sketch.primitive()["attributes"]["JOINTS_0"] = sketch.accessor(&[[0_u8; 4]; 4], 5121, "VEC4").into();
    sketch.primitive()["attributes"]["WEIGHTS_0"] =
        sketch.accessor(&[[1.0_f32, 0.0, 0.0, 0.0]; 4], FLOAT, "VEC4").into();
    let inverse_bind = sketch.accessor(&[glam::Mat4::from_scale(Vec3::splat(0.5))], FLOAT, "MAT4");
    sketch.0["skins"] = json!([{"joints": [1], "inverseBindMatrices": inverse_bind}]);
    sketch.0["nodes"] = json!([{"mesh": 0, "skin": 0, "scale": [100, 100, 100]}, {"scale": [6, 2, 2]}]);
    sketch.0["scenes"][0]["nodes"] = json!([0, 1]);
    assert_eq!(size(&sketch.load().meshes[0]), Vec3::new(3.0, 1.0, 0.0));
}

#[test]
fn sparse_quantised_and_morphed_positions_are_read() {
    let mut sketch = Sketch::square();
    let quantised = sketch.accessor(&POSITIONS.map(|at| at.map(|value| (value * 32767.0) as i16)), 5122, "VEC3");
    sketch.0["accessors"][quantised]["normalized"] = true.into();
    sketch.primitive()["attributes"]["POSITION"] = quantised.into();
    let sparse = json!({
        "count": 1,
        "indices": {"bufferView": sketch.view(&[2]), "componentType": 5121},
        "values": {"bufferView": sketch.view(bytemuck::bytes_of(&[0.0_f32, 4.0, 0.0]))},
    });
    let target =
        sketch.push("accessors", json!({"componentType": FLOAT, "type": "VEC3", "count": 4, "sparse": sparse}));
    sketch.primitive()["targets"] = json!([{"POSITION": target}]);
    sketch.0["meshes"][0]["weights"] = json!([0.5]);
    sketch.0["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    assert_eq!(size(&sketch.load().meshes[0]), Vec3::new(1.0, 3.0, 0.0));
}

#[test]
fn meshopt_and_draco_give_the_same_square() {
    use draco_core::{DataType, GeometryAttributeType, PointAttribute, PointIndex};
    let mut packed = Sketch::square();
    let mut bytes = vec![0; optimesh::vertexcodec::encode_vertex_buffer_bound(4, 12)];
    let length = optimesh::vertexcodec::encode_vertex_buffer(&mut bytes, bytemuck::bytes_of(&POSITIONS), 4, 12);
    let buffer = packed.view(&bytes[..length]);
    packed.0["buffers"][0] = json!({"uri": "fallback.bin", "byteLength": 48});
    packed.0["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] =
        json!({"buffer": buffer, "byteLength": length, "byteStride": 12, "count": 4, "mode": "ATTRIBUTES"});
    assert_eq!(area(&packed.load().meshes[0]), 1.0);

    let mut positions = PointAttribute::new();
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 4);
    positions.buffer_mut().write(0, bytemuck::bytes_of(&POSITIONS));
    let mut mesh = draco_core::Mesh::new();
    mesh.set_num_points(4);
    mesh.add_attribute(positions);
    INDICES.as_chunks().0.iter().for_each(|face: &[u32; 3]| mesh.add_face(face.map(PointIndex)));
    let mut encoder = draco_core::MeshEncoder::new();
    let mut output = draco_core::EncoderBuffer::new();
    encoder.set_mesh(mesh);
    encoder.encode(&draco_core::EncoderOptions::new(), &mut output).unwrap();
    let mut packed = Sketch::square();
    packed.0["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    packed.primitive()["extensions"]["KHR_draco_mesh_compression"] =
        json!({"bufferView": packed.view(output.data()), "attributes": {"POSITION": 0}});
    assert_eq!(area(&packed.load().meshes[0]), 1.0);
}

#[test]
fn a_normal_map_keeps_its_scale_its_transform_and_its_handedness() {
    const LEANING_RIGHT: [u8; 4] = [218, 128, 218, 255];
    let mut sketch = Sketch::square();
    sketch.material()["pbrMetallicRoughness"] = json!({"baseColorTexture": sketch.texture(&[WHITE])});
    sketch.material()["normalTexture"] = sketch.texture(&[LEANING_RIGHT, [128, 128, 255, 255]]);
    let slopes = |sketch: &Sketch| -> Vec<i32> {
        let slope =
            |texel: &[u8; 4]| (10.0 * (f32::from(texel[0]) - 127.5) / (f32::from(texel[2]) - 127.5)).round() as i32;
        sketch.load().textures[0].normal.texels.iter().map(slope).collect()
    };
    assert_eq!(slopes(&sketch), [10, 0]);
    sketch.material()["normalTexture"]["scale"] = 0.5.into();
    sketch.material()["normalTexture"]["extensions"] = json!({"KHR_texture_transform": {"scale": [-2, 1]}});
    assert_eq!(slopes(&sketch), [0, -5, 0, -5]);

    let mirrored = |sketch: &Sketch| sketch.load().meshes[0].vertices.iter().filter(|at| at.mirrored != 0).count();
    assert_eq!(mirrored(&sketch), 0);
    sketch.0["nodes"][0]["scale"] = json!([-1, 1, 1]);
    assert_eq!(mirrored(&sketch), 4);
    sketch.0["nodes"][0]["scale"] = json!([1, 1, 1]);
    sketch.primitive()["attributes"]["TANGENT"] =
        sketch.accessor(&[[1.0_f32, 0.0, 0.0, -1.0]; 4], FLOAT, "VEC4").into();
    assert_eq!(mirrored(&sketch), 4);
}

#[test]
fn roughness_and_metal_are_kept_as_factors_or_as_a_map() {
    let mut sketch = Sketch::square();
    sketch.material()["pbrMetallicRoughness"] = json!({"roughnessFactor": 0.5, "metallicFactor": 0.25});
    let finish = sketch.load().textures[0].finish.clone();
    assert!(finish.roughness == 0.5 && finish.metal == 0.25 && finish.map.is_none());
    sketch.material()["pbrMetallicRoughness"]["metallicRoughnessTexture"] = sketch.texture(&[[0, 200, 100, 255]]);
    assert_eq!(sketch.load().textures[0].finish.map.as_ref().unwrap().texels, [[255, 100, 25, 255]]);
}

#[test]
fn a_plant_is_cut_out_by_the_alpha_picture_beside_its_colour() {
    let mut sketch = Sketch::square();
    sketch.0["images"] = json!([{"uri": "textures/fern_02_diff_1k.jpg"}]);
    sketch.0["textures"] = json!([{"source": 0}]);
    sketch.0["materials"] = json!([{"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
    let colour = ("textures/fern_02_diff_1k.jpg", &fs::read(fixture_path("leaf.jpg")).unwrap()[..]);
    assert!(sketch.load_with(&[colour]).unwrap().has_warning(&["no alpha", "fern_02_diff_1k.jpg"]));

    let alpha = png(&[WHITE, [0, 0, 0, 255]]);
    let fern = sketch.load_with(&[colour, ("textures/fern_02_alpha_1k.png", &alpha)]).unwrap();
    assert_near(fern.share_where(|_| true), 0.5, 0.03);
    assert!(fern.warnings.is_empty() && fern.files.len() == 3);
}

#[test]
fn all_that_is_left_out_is_named() {
    let mut sketch = Sketch::square();
    sketch.0["extensionsRequired"] = json!(["KHR_lights_punctual", "KHR_materials_sheen"]);
    sketch.0["extensionsUsed"] = sketch.0["extensionsRequired"].clone();
    sketch.push("nodes", json!({"name": "Lamp", "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    sketch.push("nodes", json!({"name": "UBX_box", "mesh": 0}));
    sketch.push("nodes", json!({"mesh": 1}));
    sketch.push("meshes", json!({"name": "Wire", "primitives": [{"attributes": {"POSITION": 0}, "mode": 1}]}));
    sketch.push("animations", json!({"name": "Sway"}));
    sketch.0["scenes"] = json!([{"nodes": [0, 1, 2, 3]}, {"name": "Night"}]);
    let model = sketch.load();
    assert_eq!(area(&model.meshes[0]), 1.0);
    for name in ["Lamp", "UBX_box", "Wire", "Sway", "Night", "KHR_materials_sheen"] {
        assert!(model.has_warning(&[name]), "{name} in {:?}", model.warnings);
    }
}

#[test]
fn data_that_would_unpack_without_end_is_refused() {
    let mut sketch = Sketch::square();
    sketch.0["accessors"][0] = json!({"componentType": FLOAT, "type": "VEC3", "count": 4_000_000_000_u64});
    assert!(sketch.load_with(&[]).err().unwrap().contains("limit of 1024 MiB"));
    let mut sketch = Sketch::square();
    sketch.0["nodes"][0]["children"] = json!([0]);
    assert!(sketch.load_with(&[]).err().unwrap().contains("100,000 nodes"));
}
