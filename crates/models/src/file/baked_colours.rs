//! Moves a model's vertex colours into its textures, for the formats whose materials cannot read vertex colours.
//!
//! A part of plain colours gets a patch of 2 x 2 texels for each triangle, which a bilinear filter blends just as the
//! vertex colours would blend. A textured part can only be tinted by the mean of its vertex colours.

use crate::tree::{
    atlas::Atlas,
    mesh::{ModelMesh, Vertex},
};
use glam::{Vec2, Vec3};
use std::collections::HashMap;
use timberline_core::{
    bitmap::Bitmap,
    colour::{pack_rgba8, to_linear, to_srgb},
};

/// The sRGB colours at the three corners of a triangle.
type CornerColours = [[u8; 4]; 3];

/// The meshes and textures of a model whose vertices are all white.
pub struct BakedColours {
    pub meshes: [ModelMesh; 3],
    pub textures: Vec<Atlas>,
    /// Whether vertex colours that vary over a texture were replaced by their mean.
    pub is_approximate: bool,
}

impl BakedColours {
    /// `palette_count` is the number of `textures`, at the start of the list, that are palettes of plain colours.
    pub fn new(meshes: &[ModelMesh; 3], textures: &[Atlas], palette_count: usize) -> Self {
        let mut textures = textures.to_vec();
        let mut is_approximate = false;
        let mut sheets = Vec::new();
        for (part, atlas) in textures.iter_mut().enumerate() {
            let triangles = meshes.iter().flat_map(|mesh| triangles_of(mesh, part));
            let is_painted = triangles.clone().flatten().any(Vertex::is_painted);
            let sheet = (is_painted && part < palette_count).then(|| PatchSheet::new(triangles.clone(), &atlas.colour));
            if let Some(sheet) = &sheet {
                atlas.colour = sheet.picture();
            } else if is_painted {
                let colours: Vec<_> = triangles.flatten().map(|vertex| vertex.colour).collect();
                is_approximate |= colours.iter().any(|colour| *colour != colours[0]);
                tint_by_mean(&mut atlas.colour, &colours);
            }
            sheets.push(sheet);
        }
        Self { meshes: meshes.each_ref().map(|mesh| on_sheets(mesh, &sheets)), textures, is_approximate }
    }
}

fn triangles_of(mesh: &ModelMesh, part: usize) -> impl Iterator<Item = [&Vertex; 3]> + Clone {
    let range = mesh.parts().find(|(number, _)| *number == part).map_or(0..0, |(_, range)| range);
    mesh.triangles[range].iter().map(|triangle| triangle.map(|corner| &mesh.vertices[corner as usize]))
}

fn tint_by_mean(picture: &mut Bitmap, colours: &[[u8; 3]]) {
    for channel in 0..3 {
        let mean = colours.iter().map(|colour| usize::from(colour[channel])).sum::<usize>() / colours.len();
        for texel in &mut picture.texels {
            texel[channel] = ((usize::from(texel[channel]) * mean + 127) / 255) as u8;
        }
    }
}

/// A copy of `mesh` with white vertices, in which each part that has a sheet takes its UVs from that.
fn on_sheets(mesh: &ModelMesh, sheets: &[Option<PatchSheet>]) -> ModelMesh {
    let mut baked = ModelMesh { part_starts: mesh.part_starts.clone(), ..ModelMesh::default() };
    let mut indices = HashMap::new();
    for (part, range) in mesh.parts() {
        for triangle in &mesh.triangles[range] {
            let vertices = triangle.map(|corner| &mesh.vertices[corner as usize]);
            let uvs = sheets[part].as_ref().map_or(vertices.map(|vertex| vertex.uv), |sheet| sheet.uvs(vertices));
            let corners = [0, 1, 2].map(|corner| {
                *indices.entry((triangle[corner], uvs[corner].to_array().map(f32::to_bits))).or_insert_with(|| {
                    baked.vertices.push(Vertex { uv: uvs[corner], colour: Vertex::BLANK.colour, ..*vertices[corner] });
                    baked.vertices.len() as u32 - 1
                })
            });
            baked.triangles.push(corners);
        }
    }
    baked
}

/// A texture with one patch for each distinct set of corner colours.
struct PatchSheet {
    /// The part's palette, whose colours the vertex colours multiply.
    palette: Bitmap,
    /// The index of each patch.
    patches: HashMap<CornerColours, usize>,
    /// The number of patches along a side of the texture.
    side: usize,
}

impl PatchSheet {
    fn new<'a>(triangles: impl Iterator<Item = [&'a Vertex; 3]>, palette: &Bitmap) -> Self {
        let mut sheet = Self { palette: palette.clone(), patches: HashMap::new(), side: 0 };
        for triangle in triangles {
            let next = sheet.patches.len();
            sheet.patches.entry(sheet.colours(triangle)).or_insert(next);
        }
        sheet.side = sheet.patches.len().isqrt() + 1;
        sheet
    }

    fn colours(&self, triangle: [&Vertex; 3]) -> CornerColours {
        triangle.map(|vertex| vertex.tint(self.palette.at_uv(vertex.uv)))
    }

    /// The UVs of a triangle's corners: the centres of three texels of its patch.
    fn uvs(&self, triangle: [&Vertex; 3]) -> [Vec2; 3] {
        let colours = self.colours(triangle);
        let index = self.patches[&colours];
        let origin = 2.0 * Vec2::new((index % self.side) as f32, (index / self.side) as f32);
        // A triangle of one colour reads the middle of its patch, so that it can share vertices with its neighbours.
        let mut offsets = [Vec2::ONE; 3];
        if colours != [colours[0]; 3] {
            offsets = [Vec2::new(0.5, 0.5), Vec2::new(1.5, 0.5), Vec2::new(0.5, 1.5)];
            offsets.rotate_right(first_corner(colours));
        }
        offsets.map(|offset| (origin + offset) / (2 * self.side) as f32)
    }

    fn picture(&self) -> Bitmap {
        let mut picture = Bitmap::filled(2 * self.side, 2 * self.side, [128, 128, 128, 255]);
        for (&colours, &index) in &self.patches {
            let first = first_corner(colours);
            let [a, b, c] = [0, 1, 2].map(|step| colours[(first + step) % 3]);
            let fourth = pack_rgba8(fourth_texel(colours, first).max(Vec3::ZERO).map(to_srgb), 1.0);
            let patch = Bitmap { width: 2, height: 2, texels: vec![a, b, c, fourth] };
            picture.paste(&patch, 2 * (index % self.side), 2 * (index / self.side));
        }
        picture
    }
}

/// The linear colour that makes a patch blend linearly, if the corner `first` has the texel opposite it.
fn fourth_texel(colours: CornerColours, first: usize) -> Vec3 {
    let linear = |step: usize| {
        let [red, green, blue, _] = colours[(first + step) % 3];
        Vec3::from([red, green, blue].map(|value| to_linear(f32::from(value) / 255.0)))
    };
    linear(1) + linear(2) - linear(0)
}

/// The corner that takes a patch's first texel. It is chosen so that the fourth is as nearly a real colour as can be.
fn first_corner(colours: CornerColours) -> usize {
    let excess = [0, 1, 2].map(|first| {
        let fourth = fourth_texel(colours, first);
        fourth.distance(fourth.clamp(Vec3::ZERO, Vec3::ONE))
    });
    (0..3).min_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0)
}
