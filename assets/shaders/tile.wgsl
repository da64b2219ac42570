// The maps and the placement of one ground tile, which its own mesh and all that stands on it read.
// `src/streaming/draw_data.rs` describes the texels. They come in the order of `src/render/upload.rs`.

// For each vertex: its height, the parent mesh's height there, the level of a river or lake, and 1 if there is none.
@group(1) @binding(0) var heights: texture_2d<f32>;
// The normal's x and z, the ridge value and the moisture.
@group(1) @binding(1) var surface_map: texture_2d<f32>;
// The canopy and the paint each hold a premultiplied sRGB colour, and the share of the ground that it covers.
@group(1) @binding(2) var canopy_map: texture_2d<f32>;
@group(1) @binding(3) var paint_map: texture_2d<f32>;
// The water's depth, its current along x and z, and the share of stones. A current longer than 1 is white water.
@group(1) @binding(4) var water_map: texture_2d<f32>;
// A road's sRGB colour, and the signed distance into the road, which is 0.5 on its edge.
@group(1) @binding(5) var road_map: texture_2d<f32>;

// The instance data of a draw on a tile.
struct Placement {
    // The tile's corner (x, z), its side, and the bits of the layers that its maps of materials have.
    @location(4) tile: vec4f,
    // x: the distance at which the tile starts to morph into its parent. y: one over the length of the morph. zw: the
    // tile's corner in its parent, from 0 to 1.
    @location(5) morph: vec4f,
    // The corner (x, z) of the chunk of trees or the plot of grass that is drawn, and the plot's seed. For a wet patch
    // it is the patch's first vertex, and `block_vertex` has a use of its own for it.
    @location(6) plot: vec4f,
}

// How far the tile has morphed into its parent at `ground`, from 0 to 1.
fn morph_at(placement: Placement, ground: vec2f) -> f32 {
    return saturate((max(length(ground), frame.clearance) - placement.morph.x) * placement.morph.y);
}

// The texture coordinates of `uv`, which runs from 0 to 1 across the tile, in a map whose outermost texels are centred
// on the tile's edges.
fn map_uv(uv: vec2f, size: vec2u) -> vec2f {
    return (uv * (vec2f(size) - 1.0) + 0.5) / vec2f(size);
}

// The point of the drawn mesh over `ground`.
fn on_ground(placement: Placement, ground: vec2f) -> vec3f {
    let quads = f32(textureDimensions(heights).x - 1u);
    let in_grid = clamp((ground - placement.tile.xy) / placement.tile.z * quads, vec2f(0.0), vec2f(quads - 0.001));
    let corner = vec2i(in_grid);
    let t = fract(in_grid);
    let is_second_triangle = t.x + t.y > 1.0;
    let weights = select(t, 1.0 - t.yx, is_second_triangle);
    let third = textureLoad(heights, corner + i32(is_second_triangle), 0).xy;
    let own_and_parent = third + (textureLoad(heights, corner + vec2i(1, 0), 0).xy - third) * weights.x
        + (textureLoad(heights, corner + vec2i(0, 1), 0).xy - third) * weights.y;
    let height = mix(own_and_parent.x, own_and_parent.y, morph_at(placement, ground));
    return vec3f(ground.x, height - frame.eye_height, ground.y);
}

// The normal in a texel of the surface map.
fn normal_of(surface: vec4f) -> vec3f {
    let level = surface.xy * 2.0 - 1.0;
    return vec3f(level.x, sqrt(max(1.0 - dot(level, level), 0.001)), level.y);
}

// The share of the ground that crowns hide, from the share of cells that hold a tree.
fn canopy_closure(share: f32) -> f32 {
    return 1.0 - exp(-1.3 * share * frame.crown_overlap);
}

// The ground's sRGB colour where `crowns` hide that share of it: darker, and brown with fallen leaves.
fn forest_floor(colour: vec3f, crowns: f32) -> vec3f {
    return mix(colour, colour * vec3f(0.86, 0.74, 0.74), crowns);
}
