//! The mesh type of all models.

use glam::{Vec2, Vec3};
use std::ops::Range;
use timberline_core::colour::from_rgb8;

/// The level of detail (LOD) of a tree or another model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Detail {
    /// Every twig and leaf card.
    High,
    /// The thicker branches and half the cards.
    Medium,
    /// The main branches and a quarter of the cards.
    Low,
}

impl Detail {
    #[doc(hidden)]
    pub const ALL: [Self; 3] = [Self::High, Self::Medium, Self::Low];
}

/// One vertex of a model. The shaders read this layout as it is.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    /// The baked ambient occlusion: the fraction of the sky's light that reaches the vertex, from 0 to 1.
    pub ambient_occlusion: f32,
    pub normal: Vec3,
    /// Marks foliage, and weights its flutter in the wind. It is 0 on wood and rock, and runs from 1 at the base of a
    /// leaf card to at most 2 at its tip.
    pub leaf: f32,
    /// The unit direction in which u increases.
    pub tangent: Vec3,
    /// The texture coordinates. On a tree, u runs around a branch, and v along the branch or down a card.
    pub uv: Vec2,
    /// The offset from `position` in metres, rightward and upward on the screen, of a corner of a card that faces the
    /// camera. It is zero for all other vertices.
    pub billboard_offset: Vec2,
    /// The sRGB colour that multiplies the texture. It is white unless the artist's file has vertex colours.
    pub colour: [u8; 3],
    /// 255 where the normal map lies mirrored on the surface, which reverses the bitangent, and otherwise 0.
    pub mirrored: u8,
}

impl Vertex {
    /// A white, unshaded vertex of wood or rock at the origin, to take unset fields from.
    pub const BLANK: Self = Self {
        position: Vec3::ZERO,
        ambient_occlusion: 1.0,
        normal: Vec3::Y,
        leaf: 0.0,
        tangent: Vec3::X,
        uv: Vec2::ZERO,
        billboard_offset: Vec2::ZERO,
        colour: [u8::MAX; 3],
        mirrored: 0,
    };

    pub fn is_painted(&self) -> bool {
        self.colour != Self::BLANK.colour
    }

    /// How far the wind bends this vertex of a model of that `height`, and how far it flutters. Both are from 0 to 1.
    pub fn wind_weights(&self, height: f32) -> [f32; 2] {
        [(self.position.y / height).clamp(0.0, 1.0).powi(2), (self.leaf - 1.0).max(0.0)]
    }

    /// The vertex colour in sRGB, from 0 to 1.
    pub fn srgb(&self) -> Vec3 {
        from_rgb8(self.colour)
    }

    /// Multiplies a texel's colour by the vertex colour.
    pub fn tint(&self, [red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
        let tinted = (Vec3::from([red, green, blue].map(f32::from)) * self.srgb()).round();
        [tinted.x as u8, tinted.y as u8, tinted.z as u8, alpha]
    }
}

/// The triangle mesh of a tree or any other model, in metres with Y up.
#[derive(Clone, Default, PartialEq)]
pub struct ModelMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    /// The number of a generated tree's triangles that are bark. They come before the leaf cards.
    pub bark_triangles: usize,
    /// The index of the first triangle of each part after the first. A part is a run of triangles with one texture, and
    /// a generated model has only one.
    pub part_starts: Vec<usize>,
}

/// The way in which cards that should face the camera are built.
#[derive(Clone, Copy, PartialEq)]
pub enum Billboards {
    /// One card, which the shader turns to face the camera.
    CameraFacing,
    /// Three fixed cards at right angles, which look full from every side. Exports use these.
    Crossed,
}

impl ModelMesh {
    /// Lists the parts that have triangles. Each is the index of its texture and the range of its triangles.
    pub fn parts(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let starts = [0].into_iter().chain(self.part_starts.iter().copied());
        let ends = self.part_starts.iter().copied().chain([self.triangles.len()]);
        starts.zip(ends).map(|(start, end)| start..end).enumerate().filter(|(_, triangles)| !triangles.is_empty())
    }

    /// The triangles of the part whose texture has the index `part`.
    pub fn part_triangles(&self, part: usize) -> &[[u32; 3]] {
        self.parts().find(|(own, _)| *own == part).map_or(&[], |(_, run)| &self.triangles[run])
    }

    /// Returns the height of the centre, and the radius, of a sphere on the y axis that encloses the whole mesh.
    pub fn bounding_sphere(&self) -> (f32, f32) {
        let centre = self.height() / 2.0;
        let distance_to =
            |vertex: &Vertex| vertex.position.distance(Vec3::Y * centre) + vertex.billboard_offset.length();
        (centre, self.vertices.iter().map(distance_to).fold(0.01, f32::max))
    }

    /// The greatest horizontal distance of any vertex from the y axis.
    pub fn crown_radius(&self) -> f32 {
        self.vertices
            .iter()
            .map(|vertex| vertex.position.with_y(0.0).length() + vertex.billboard_offset.length())
            .fold(0.01, f32::max)
    }

    /// The height of the highest vertex above the origin.
    pub fn height(&self) -> f32 {
        self.vertices.iter().map(|vertex| vertex.position.y + vertex.billboard_offset.y).fold(0.01, f32::max)
    }
}
