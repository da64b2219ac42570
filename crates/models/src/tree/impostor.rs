//! Pictures of a tree from twelve directions, which stand in for its mesh far away.

use super::mesh::TreeMesh;
use glam::{Vec2, Vec3, Vec3Swizzles};
use timberline_core::{
    bitmap::Bitmap,
    colour::{byte, texel},
    portable::Portable,
};

/// The side of one view in texels.
pub const CELL: usize = 128;
pub const HEADINGS: usize = 4;
/// How far above the horizon each row of views looks from, in degrees. `impostor.wgsl` picks among them.
pub const ELEVATIONS: [f32; 3] = [5.0, 35.0, 65.0];

/// Views side by side: all headings of the first elevation, then of the next.
pub struct Impostor {
    /// sRGB, and the outline in alpha.
    pub colour: Bitmap,
    /// The normal's x and y in the view, the shade, and whether it is a leaf.
    pub light: Bitmap,
}

impl Impostor {
    /// `atlases` is the mip levels of each of the mesh's textures, and `sphere` its bounds.
    pub fn new(mesh: &TreeMesh, atlases: &[&[Bitmap]], sphere: (f32, f32)) -> Self {
        let width = CELL * HEADINGS * ELEVATIONS.len();
        let mut sheet = Self {
            colour: Bitmap::filled(width, CELL, [0; 4]),
            light: Bitmap::filled(width, CELL, [128, 170, 190, 255]),
        };
        for (row, elevation) in ELEVATIONS.into_iter().enumerate() {
            for heading in 0..HEADINGS {
                let (up, level) = elevation.to_radians().portable_sin_cos();
                let (x, z) = (heading as f32 * std::f32::consts::FRAC_PI_2).portable_sin_cos();
                sheet.draw(
                    mesh,
                    atlases,
                    sphere,
                    Vec3::new(x * level, up, z * level),
                    (row * HEADINGS + heading) * CELL,
                );
            }
        }
        sheet.colour.bleed();
        sheet
    }

    /// Draws the tree as seen from the direction `toward`, without perspective, into the cell at `left`.
    fn draw(
        &mut self,
        mesh: &TreeMesh,
        atlases: &[&[Bitmap]],
        (middle, radius): (f32, f32),
        toward: Vec3,
        left: usize,
    ) {
        let right = Vec3::Y.cross(toward).normalize();
        let up = toward.cross(right);
        let scale = CELL as f32 / 2.0 / radius;
        let screen: Vec<Vec3> = (mesh.vertices.iter())
            .map(|vertex| {
                let offset = vertex.position - Vec3::Y * middle;
                let flat = Vec2::new(offset.dot(right) + vertex.corner.x, -offset.dot(up) - vertex.corner.y);
                (flat * scale + (CELL as f32 - 1.0) / 2.0).extend(offset.dot(toward))
            })
            .collect();
        let mut nearest = vec![f32::MIN; CELL * CELL];
        let textured = mesh
            .parts()
            .flat_map(|(part, run)| mesh.triangles[run].iter().map(move |triangle| (atlases[part], triangle)));
        for (atlas, triangle) in textured {
            let [a, b, c] = triangle.map(|index| screen[index as usize]);
            let low = a.min(b).min(c).xy().ceil().max(Vec2::ZERO);
            let high = a.max(b).max(c).xy().min(Vec2::splat(CELL as f32 - 1.0));
            let ab = (b - a).xy();
            let ac = (c - a).xy();
            let area = ab.perp_dot(ac);
            if area.abs() < 1e-4 || low.cmpgt(high).any() {
                continue;
            }
            let [p, q, r] = triangle.map(|index| &mesh.vertices[index as usize]);
            let texels = (q.uv - p.uv).perp_dot(r.uv - p.uv) * (atlas[0].width * atlas[0].height) as f32;
            let texture = &atlas[((0.5 * (texels / area).abs().portable_log2() - 0.5) as usize).min(atlas.len() - 1)];
            for y in low.y as usize..=high.y as usize {
                for x in low.x as usize..=high.x as usize {
                    let offset = (Vec2::new(x as f32, y as f32) - a.xy()) / area;
                    let s = offset.perp_dot(ac);
                    let t = ab.perp_dot(offset);
                    let depth = a.z + (b.z - a.z) * s + (c.z - a.z) * t;
                    if s.min(t) < 0.0 || s + t > 1.0 || depth <= nearest[y * CELL + x] {
                        continue;
                    }
                    let uv = (p.uv + (q.uv - p.uv) * s + (r.uv - p.uv) * t).fract_gl();
                    let [red, green, blue, alpha] = texture.at(
                        (uv.x * texture.width as f32) as usize % texture.width,
                        (uv.y * texture.height as f32) as usize % texture.height,
                    );
                    if alpha >= 128 {
                        nearest[y * CELL + x] = depth;
                        let normal =
                            (p.normal + (q.normal - p.normal) * s + (r.normal - p.normal) * t).normalize_or(up);
                        let shade = p.shade + (q.shade - p.shade) * s + (r.shade - p.shade) * t;
                        let at = y * self.colour.width + left + x;
                        self.colour.texels[at] = [red, green, blue, byte(1.0)];
                        self.light.texels[at] =
                            texel(Vec3::new(0.5 + 0.5 * normal.dot(right), 0.5 + 0.5 * normal.dot(up), shade), p.leaf);
                    }
                }
            }
        }
    }
}
