//! Renders impostors: small images of a model from twelve directions, which replace its mesh in the distance. They are
//! rasterised in software, so they need no graphics card.

use super::mesh::ModelMesh;
use glam::{Vec2, Vec3, Vec3Swizzles};
use timberline_core::{
    bitmap::Bitmap,
    colour::{from_rgb8, pack_rgba8},
    portable::Portable,
};

/// The width and height of one view, in texels.
pub const VIEW_SIZE: usize = 128;
/// The number of views around the model at each elevation.
pub const HEADINGS: usize = 4;
/// The camera's angle above the horizon for each ring of views, in degrees. `impostor.wgsl` picks among them.
pub const ELEVATIONS: [f32; 3] = [5.0, 35.0, 65.0];

/// All the views of one model in a single row: every heading of the first elevation, then every heading of the next.
pub struct Impostor {
    /// The colour in sRGB, with the silhouette in alpha.
    pub colour: Bitmap,
    /// The data for lighting. Red and green are the normal's x and y in view space, blue is the ambient occlusion, and
    /// alpha is 1 on a leaf and 0 on wood.
    pub lighting: Bitmap,
}

impl Impostor {
    /// Renders every view of `mesh`. `atlases` holds the mip chain of each of its textures, and `sphere` is as
    /// [`ModelMesh::bounding_sphere`] returns it.
    pub fn new(mesh: &ModelMesh, atlases: &[&[Bitmap]], sphere: (f32, f32)) -> Self {
        let width = VIEW_SIZE * HEADINGS * ELEVATIONS.len();
        let mut sheet = Self {
            colour: Bitmap::filled(width, VIEW_SIZE, [0; 4]),
            lighting: Bitmap::filled(width, VIEW_SIZE, [128, 170, 190, 255]),
        };
        for (row, elevation) in ELEVATIONS.into_iter().enumerate() {
            for heading in 0..HEADINGS {
                let (up, horizontal) = elevation.to_radians().portable_sin_cos();
                let (x, z) = (heading as f32 * std::f32::consts::FRAC_PI_2).portable_sin_cos();
                let to_camera = Vec3::new(x * horizontal, up, z * horizontal);
                sheet.rasterise_view(mesh, atlases, sphere, to_camera, (row * HEADINGS + heading) * VIEW_SIZE);
            }
        }
        sheet.colour.bleed();
        sheet
    }

    /// Draws an orthographic view from the direction `to_camera` into the cell that starts at the column `left`.
    fn rasterise_view(
        &mut self,
        mesh: &ModelMesh,
        atlases: &[&[Bitmap]],
        (centre_height, radius): (f32, f32),
        to_camera: Vec3,
        left: usize,
    ) {
        let right = Vec3::Y.cross(to_camera).normalize();
        let up = to_camera.cross(right);
        let scale = VIEW_SIZE as f32 / 2.0 / radius;
        let screen: Vec<Vec3> = (mesh.vertices.iter())
            .map(|vertex| {
                let offset = vertex.position - Vec3::Y * centre_height;
                let projected = Vec2::new(
                    offset.dot(right) + vertex.billboard_offset.x,
                    -offset.dot(up) - vertex.billboard_offset.y,
                );
                (projected * scale + (VIEW_SIZE as f32 - 1.0) / 2.0).extend(offset.dot(to_camera))
            })
            .collect();
        let mut depth_buffer = vec![f32::MIN; VIEW_SIZE * VIEW_SIZE];
        let textured = mesh
            .parts()
            .flat_map(|(part, range)| mesh.triangles[range].iter().map(move |triangle| (atlases[part], triangle)));
        for (atlas, triangle) in textured {
            let [a, b, c] = triangle.map(|index| screen[index as usize]);
            let low = a.min(b).min(c).xy().ceil().max(Vec2::ZERO);
            let high = a.max(b).max(c).xy().min(Vec2::splat(VIEW_SIZE as f32 - 1.0));
            let ab = (b - a).xy();
            let ac = (c - a).xy();
            let area = ab.perp_dot(ac);
            if area.abs() < 1e-4 || low.cmpgt(high).any() {
                continue;
            }
            let [p, q, r] = triangle.map(|index| &mesh.vertices[index as usize]);
            let texel_area = (q.uv - p.uv).perp_dot(r.uv - p.uv) * (atlas[0].width * atlas[0].height) as f32;
            // The mip level follows from the number of texels that fall on one pixel.
            let mip_level = (0.5 * (texel_area / area).abs().portable_log2() - 0.5) as usize;
            let texture = &atlas[mip_level.min(atlas.len() - 1)];
            for y in low.y as usize..=high.y as usize {
                for x in low.x as usize..=high.x as usize {
                    let offset = (Vec2::new(x as f32, y as f32) - a.xy()) / area;
                    // `s` and `t` are the barycentric weights of the second and third corners.
                    let s = offset.perp_dot(ac);
                    let t = ab.perp_dot(offset);
                    let depth = a.z + (b.z - a.z) * s + (c.z - a.z) * t;
                    if s.min(t) < 0.0 || s + t > 1.0 || depth <= depth_buffer[y * VIEW_SIZE + x] {
                        continue;
                    }
                    let [red, green, blue, alpha] = texture.at_uv(p.uv + (q.uv - p.uv) * s + (r.uv - p.uv) * t);
                    if alpha >= 128 {
                        depth_buffer[y * VIEW_SIZE + x] = depth;
                        let normal =
                            (p.normal + (q.normal - p.normal) * s + (r.normal - p.normal) * t).normalize_or(up);
                        let shade = p.ambient_occlusion
                            + (q.ambient_occlusion - p.ambient_occlusion) * s
                            + (r.ambient_occlusion - p.ambient_occlusion) * t;
                        let index = y * self.colour.width + left + x;
                        let paint = p.srgb() + (q.srgb() - p.srgb()) * s + (r.srgb() - p.srgb()) * t;
                        let colour = from_rgb8([red, green, blue]) * paint;
                        self.colour.texels[index] = pack_rgba8(colour, 1.0);
                        self.lighting.texels[index] = pack_rgba8(
                            Vec3::new(0.5 + 0.5 * normal.dot(right), 0.5 + 0.5 * normal.dot(up), shade),
                            p.leaf,
                        );
                    }
                }
            }
        }
    }
}
