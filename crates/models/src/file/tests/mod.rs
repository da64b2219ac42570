//! Tests of loading models from files, and the helpers that they share.

mod gltf;
mod levels;
mod obj;

use super::*;
use glam::Vec2;
use std::fs;
use timberline_core::{
    bitmap::{Bitmap, RGBA},
    colour::{to_linear, to_srgb},
};
use timberline_testing::write_hut;

const WHITE: [u8; 4] = [255; 4];
const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/models").join(name)
}

fn fixture(name: &str) -> Arc<LoadedModel> {
    LoadedModel::read(&fixture_path(name)).unwrap()
}

/// Writes `contents` into a new folder, and loads the first of those files.
fn try_load(contents: &[(&str, &[u8])]) -> std::result::Result<Arc<LoadedModel>, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in contents {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    LoadedModel::read(&folder.path().join(contents[0].0)).map_err(|error| error.to_string())
}

/// A PNG with one row of texels.
fn png(texels: &[[u8; 4]]) -> Vec<u8> {
    Bitmap { width: texels.len(), height: 1, texels: texels.to_vec() }.encode_png(RGBA).unwrap()
}

/// One of many points that are spread evenly over a mesh.
struct SurfaceSample {
    position: Vec3,
    /// The sRGB colour from 0 to 255, or `None` where the surface is cut out.
    colour: Option<Vec3>,
    /// The area that the point stands for.
    area: f32,
}

fn sample(mesh: &ModelMesh, textures: &[Atlas]) -> Vec<SurfaceSample> {
    const STEPS: usize = 32;
    let grid = (0..STEPS * STEPS).map(|at| (Vec2::new((at % STEPS) as f32, (at / STEPS) as f32) + 0.5) / STEPS as f32);
    let mut samples = Vec::new();
    for (part, range) in mesh.parts() {
        for triangle in &mesh.triangles[range] {
            let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize]);
            let area = (b.position - a.position).cross(c.position - a.position).length() / 2.0 / (STEPS * STEPS) as f32;
            // The half of the square that lies outside the triangle is folded back into it.
            for Vec2 { x: s, y: t } in grid.clone().map(|at| if at.element_sum() > 1.0 { 1.0 - at } else { at }) {
                let blend = |value: fn(&Vertex) -> Vec3| value(&a) * (1.0 - s - t) + value(&b) * s + value(&c) * t;
                let [red, green, blue, alpha] = textures[part].colour.at_uv(blend(|at| at.uv.extend(0.0)).truncate());
                let paint = blend(|vertex| vertex.srgb().map(to_linear)).map(to_srgb);
                let colour = (alpha > 127).then(|| Vec3::from([red, green, blue].map(f32::from)) * paint);
                samples.push(SurfaceSample { position: blend(|vertex| vertex.position), colour, area });
            }
        }
    }
    samples
}

fn area(mesh: &ModelMesh) -> f32 {
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.vertices[corner as usize].position));
    corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

fn size(mesh: &ModelMesh) -> Vec3 {
    let [min, max] = timberline_core::math::bounding_box(mesh.vertices.iter().map(|vertex| vertex.position));
    max - min
}

impl LoadedModel {
    fn samples(&self) -> Vec<SurfaceSample> {
        sample(&self.meshes[0], &self.textures)
    }

    /// The share of the surface whose colour passes `test`. What is cut out never does.
    fn share_where(&self, test: impl Fn(Vec3) -> bool) -> f32 {
        let passing = self.samples().into_iter().filter(|sample| sample.colour.is_some_and(&test));
        passing.map(|sample| sample.area).sum::<f32>() / area(&self.meshes[0])
    }

    fn mean_colour(&self) -> Vec3 {
        let sum: Vec3 = self.samples().iter().filter_map(|sample| Some(sample.colour? * sample.area)).sum();
        sum / self.share_where(|_| true) / area(&self.meshes[0])
    }

    fn has_warning(&self, words: &[&str]) -> bool {
        self.warnings.iter().any(|warning| words.iter().all(|word| warning.contains(word)))
    }
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_colour(found: Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 2.0), "{found} is not {expected:?}");
}

fn is_green(colour: Vec3) -> bool {
    colour.y > 1.3 * colour.x.max(colour.z)
}

#[test]
fn a_missing_texture_is_grey_until_it_appears() {
    let folder = tempfile::tempdir().unwrap();
    let [path, texture, hidden] = ["hut.obj", "wall boards.png", "hidden"].map(|name| folder.path().join(name));
    write_hut(folder.path());
    fs::rename(&texture, &hidden).unwrap();
    let grey = LoadedModel::read(&path).unwrap();
    assert!(grey.has_warning(&["hut.obj", "missing", "Wall Boards.PNG"]) && grey.share_where(is_green) == 0.0);

    fs::rename(&hidden, &texture).unwrap();
    let model = LoadedModel::read(&path).unwrap();
    assert!(model.warnings.is_empty() && model.share_where(is_green) > 0.7);
    let mesh = model.mesh(&ModelFile { scale: 0.01, ..ModelFile::default() }, Detail::High, VertexColours::InVertices);
    assert!((mesh.height() - 4.0).abs() < 1e-4 && mesh.crown_radius() < 1.2 && mesh.triangles.len() == 3);
}

#[test]
fn a_missing_oversized_or_invalid_file_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::File::create(path("huge.glb")).unwrap().set_len(257 << 20).unwrap();
    fs::write(path("many.obj"), format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1 2 3\n".repeat(1_000_001))).unwrap();
    fs::write(path("points.obj"), "v 0 0 0\n").unwrap();
    fs::write(path("a.fbx"), "x").unwrap();
    fs::write(path("old.gltf"), r#"{"asset": {"version": "1.0"}, "nodes": {}}"#).unwrap();
    for (name, cause) in [
        ("gone.glb", "gone.glb"),
        ("huge.glb", "limit of 256 MiB"),
        ("many.obj", "1,000,000 triangles"),
        ("points.obj", "no faces"),
        ("a.fbx", ".glb, .gltf or .obj"),
        ("old.gltf", "not glTF 2.0"),
    ] {
        let error = LoadedModel::read(&path(name)).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// This calls the loader without its guard against panics.
#[test]
fn no_damage_to_a_file_makes_the_loader_panic() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = hash::Random::new(1);
    for name in ["clamped.glb", "instanced.glb", "lod-groups.glb", "webp.glb", "concave.obj", "seven-numbers.obj"] {
        let original = fs::read(fixture_path(name)).unwrap();
        for _ in 0..300 {
            let mut bytes = original.clone();
            // Changing a digit keeps the text valid, and so reaches the code behind the parser.
            let digits: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()).collect();
            bytes[digits[random.below(digits.len())]] = b'0' + random.below(10) as u8;
            if random.unit() < 0.3 {
                bytes[random.below(original.len())] = random.bits() as u8;
            }
            let path = folder.path().join(name);
            fs::write(&path, bytes).unwrap();
            if let Ok(model) = LoadedModel::read_uncached(&path) {
                assert!(model.meshes[0].vertices.iter().all(|vertex| vertex.position.is_finite()), "{name}");
            }
        }
    }
}

#[test]
fn vertex_colours_look_the_same_once_they_are_baked_into_textures() {
    for name in ["painted-gradient.glb", "painted-texture.glb", "seven-numbers.obj"] {
        let model = fixture(name);
        let BakedColours { meshes, textures, is_approximate } = model.baked_colours();
        assert!(!is_approximate && !meshes[0].vertices.iter().any(Vertex::is_painted));
        for (baked, painted) in meshes[0].triangles.as_flattened().iter().zip(model.meshes[0].triangles.as_flattened())
        {
            let (baked, painted) = (meshes[0].vertices[*baked as usize], model.meshes[0].vertices[*painted as usize]);
            assert_eq!(textures[0].colour.at_uv(baked.uv), painted.tint(model.textures[0].colour.at_uv(painted.uv)));
        }
    }
}
