//! The texels and vertices that streaming builds only to be drawn. They are plain data, laid out as the shaders read
//! them, and each leaves streaming through the [`Uploader`](super::upload::Uploader).

use super::uploaded::Uploaded;
use glam::Vec2;
use std::sync::Arc;
use timberline_core::bitmap::Bitmap;

/// An RGBA texel. A tile's maps are squares of texels, in rows from north to south. An empty map is one that the tile
/// does not need, and reads as transparent black.
pub type Texel = [u8; 4];

/// The shape of one tile's ground, with its water, roads, cliffs, caves or blocks.
#[derive(PartialEq)]
pub struct GeometryData {
    pub heights: HeightTexels,
    /// For each sample, from the lowest byte: the normal's x and z, the ridge value and the moisture.
    pub surface_map: Vec<u32>,
    /// For each sample, as 16-bit floats: the water's depth, its current along x and z, and the share of stones. A
    /// current longer than 1 is white water.
    pub water_map: Vec<[u16; 4]>,
    /// For each sample: a road's sRGB colour, and the signed distance into the road, which is 0.5 on its edge.
    pub road_map: Vec<Texel>,
    /// One quad for each segment of a narrow stream or road.
    pub lines: Vec<[LineVertex; 4]>,
    /// This is empty unless a cave or an arch touches the tile.
    pub caves: MeshData<CaveVertex>,
    pub cliffs: MeshData<CliffVertex>,
    /// One quad for each face, in a world of blocks.
    pub block_faces: Vec<[BlockVertex; 4]>,
}

/// The map from which a tile's vertices take their heights.
#[derive(PartialEq)]
pub enum HeightTexels {
    /// For each vertex: its height, and the height of the parent tile's mesh there.
    Dry(Vec<[f32; 2]>),
    /// For each vertex: those two heights, the level of a river or lake, and 1 where there is no such water. A shader
    /// reads the missing channels of a dry map as 0 and 1, so it treats both kinds alike.
    Wet(Vec<[f32; 4]>),
    /// For each column of blocks, with a ring of columns around the tile: the first level above the ground, and the
    /// metres by which its water is shallower than large blocks make it look.
    BlockColumns(Vec<[f32; 2]>),
}

/// A list of triangles.
#[derive(PartialEq)]
pub struct MeshData<Vertex> {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl<Vertex> Default for MeshData<Vertex> {
    fn default() -> Self {
        Self { vertices: Vec::new(), indices: Vec::new() }
    }
}

/// What covers one tile's ground. Each texel is a premultiplied sRGB colour, and the share of ground that it covers.
#[derive(PartialEq)]
pub struct CoverData {
    /// The ground that is covered.
    pub geometry: Uploaded<GeometryData>,
    /// The forest as it looks from afar.
    pub canopy_map: Vec<Texel>,
    /// The artist's paint, over the colours of any biomes.
    pub paint_map: Vec<Texel>,
}

/// Those layers of [`material_layers`] that one tile has, in ascending order.
#[derive(PartialEq)]
pub struct MaterialMaps {
    /// The number of texels along a side of each layer.
    pub side: usize,
    pub texels: Vec<Texel>,
}

/// The numbers of the layers that a tile's [`MaterialMaps`] may have. A colour is sRGB, and premultiplied by its share.
pub mod material_layers {
    timberline_core::shader_constants::shader_constants! {
        /// The colour of all the added materials together.
        OVERLAY_LAYER = 0.0;
        /// Three layers with the share of each added material.
        FIRST_ADDED_LAYER = 1.0;
        /// Two layers with how far each built-in material's mask hides it, and then the mask that tints the land.
        FIRST_HIDDEN_LAYER = 4.0;
        /// Two layers with how much of each built-in material is painted.
        FIRST_PAINTED_LAYER = 6.0;
        /// Three layers with the colours of the ramps of the loose ground, the rock and the snow.
        FIRST_RAMP_LAYER = 8.0;
        /// The colour of rivers and lakes.
        WATER_LAYER = 11.0;
        /// The rock, the scree, the snow and all the deposits that filters have laid.
        LAID_LAYER = 12.0;
    }
}

/// The textures that the artist has chosen for the ground's materials. A colour's texel holds half the factor for each
/// sRGB channel, and the height.
#[derive(PartialEq)]
pub struct MaterialTextures(pub TexturePair);

/// The four corners of each impostor in a chunk.
#[derive(PartialEq)]
pub struct ImpostorQuads(pub Vec<[PackedInstance; 4]>);

/// The three square maps of terrain shadows, from the nearest to the widest.
#[derive(PartialEq)]
pub struct SunlightTexels {
    /// The number of texels along a side of each map.
    pub side: usize,
    /// The share of the sun that reaches the ground, the ground's encoded height for reflections in water, and the
    /// share of the sky that is open.
    pub texels: Vec<Texel>,
}

/// An image's mip levels, the largest first.
pub type MipChain = Arc<[Bitmap]>;

/// Two array textures with the same layers: one layer for a part of a model, or one for each model's impostors.
#[derive(PartialEq)]
pub struct TexturePair {
    pub colour: Vec<MipChain>,
    /// Normal maps. An impostor's also holds its ambient occlusion and its leaf mask.
    pub normal: Vec<MipChain>,
}

/// One of the four corners of a segment of a narrow stream or road.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct LineVertex {
    /// This corner's end of the segment and the other end, in metres from the tile's corner.
    pub ends: [Vec2; 2],
    /// The side of the line that this corner is on, looking toward the other end: -1 or 1.
    pub side: f32,
    /// Half the line's width, in metres.
    pub half_width: f32,
    /// The share of the stream that is white water.
    pub foam: f32,
    pub opacity: f32,
    /// A road's sRGB colour. It is transparent for a stream.
    pub road_colour: Texel,
}

/// A vertex of a cave, an arch or the ground around one.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct CaveVertex {
    /// The column and row in the tile's grid, the height, and the height when fully morphed into the parent tile.
    pub position: [f32; 4],
    /// The normal, then the share of the vertex that is bare rock and not ground.
    pub normal_and_rock: [i8; 4],
    /// The square root of the share of daylight, four times over.
    pub daylight: [u8; 4],
}

/// A vertex of a cliff. Each pair is for this tile, and for when it has fully morphed into its parent.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct CliffVertex {
    /// The column and row in the tile's grid, and the pair of heights.
    pub position: [f32; 4],
    /// The pair of offsets along x and z, in metres and as 16-bit floats.
    pub offsets: [u16; 4],
    /// The pair of normals. After each comes a value from 0 at the cliff's rim to 1 on its wall.
    pub normals: [[i8; 4]; 2],
    /// The pair of an openness and a tone.
    pub faces: [i8; 4],
}

/// A corner of a face of one or more blocks.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct BlockVertex {
    /// The column and row in the tile, the direction that the face looks in, and the number of its pattern.
    pub face: [u8; 4],
    /// The corner's height, and the height of the surface of any water in front of the face.
    pub heights: [f32; 2],
    /// The sRGB colour, then the square root of the share of daylight.
    pub colour: Texel,
}

/// A tree, rock or plant in twelve bytes, or one corner of its impostor.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct PackedInstance {
    /// The position (x, z) in 65,536ths of the chunk's side.
    pub position: [u16; 2],
    /// The rotation in 256ths of a turn.
    pub rotation: u8,
    /// The leaves' tint, from 0 for the species' cool one to 255 for its warm one.
    pub tint: u8,
    /// A little-endian number with the impostor's corner in its two lowest bits, and the model variant above them.
    pub model_and_corner: [u8; 2],
    pub scale: f32,
}
