// The vertex shaders of the ground: a tile's height field, the mesh of its caves, and both as shadow casters.

// The maps of the parent tile, which a tile blends into as it morphs.
@group(2) @binding(1) var parent_surface_map: texture_2d<f32>;
@group(2) @binding(2) var parent_canopy_map: texture_2d<f32>;

// The skirt that hides cracks between tiles hangs down by this share of the tile's side.
const SKIRT_DEPTH = 0.04;

// A shadow caster lies this many grid steps below the ground, since the ground may be drawn with fewer vertices.
const CASTER_SINKING = 0.25;
// A shadow caster under the sea is lowered by this many times its depth, for depths of up to ten metres.
const SEA_BED_SINKING = 8.0;

// With multisampling, a pixel's centre may lie far outside a thin triangle. The values that are marked `centroid` would
// then be extrapolated to any size, and show as black or white specks.
struct GroundVertex {
    @builtin(position) @invariant clip: vec4f,
    // The position, and in w how far the tile has morphed into its parent.
    @location(0) position: vec4f,
    // Texture coordinates: xy in this tile's map, and zw in its parent's.
    @location(1) surface_uv: vec4f,
    @location(2) canopy_uv: vec4f,
    // The atmosphere in front of the vertex. Their w hold the vertex's column and row, for the wireframe.
    @location(3) @interpolate(perspective, centroid) transmittance: vec4f,
    @location(4) @interpolate(perspective, centroid) inscatter: vec4f,
    // x: the depth of a river or lake over the mesh. y: the square root of the share of daylight in a cave.
    @location(5) water_and_daylight: vec2f,
    // The normal of a cave, an arch or a cliff, and in w the share of the surface that is such rock and not ground.
    @location(6) @interpolate(perspective, centroid) rock: vec4f,
    // The bits of the layers that the tile's maps of materials have.
    @location(7) @interpolate(flat) material_layers: u32,
    // On a cliff: how far the point stands out of the wall, and the tone of its bed. Both are 0 on average.
    @location(8) @interpolate(perspective, centroid) cliff_face: vec2f,
    // The result of `terrain_light`, if that is not looked up for each pixel.
    @location(9) terrain_light: vec2f,
}

// The `CaveVertex` of `src/streaming/draw_data.rs`.
struct CaveInput {
    // The column and row in the tile's grid, the height, and the height when fully morphed into the parent tile.
    @location(0) position: vec4f,
    @location(1) rock: vec4f,
    @location(2) daylight: vec4f,
}

// Where the ray to `position` meets water, or `position` itself if it meets none. A river or lake stands `water_depth`
// metres over the position.
fn first_hit(position: vec3f, water_depth: f32) -> vec3f {
    var level = frame.palette.sea_level - frame.eye_height;
    if DRAINED {
        level = max(level, min(position.y + water_depth, max(position.y, -0.1)));
    }
    return first_hit_at_level(position, level);
}

// Coordinates in a map of the tile, and in the same map of its parent.
fn own_and_parent_uv(placement: Placement, uv: vec2f, own_size: vec2u, parent_size: vec2u) -> vec4f {
    return vec4f(map_uv(uv, own_size), map_uv(placement.morph.zw + 0.5 * uv, parent_size));
}

// `vertex` is a column, a row, and 1 for the foot of the skirt. `texel` is laid out as those of `heights` are.
fn tile_vertex(placement: Placement, vertex: vec3f, texel: vec4f) -> GroundVertex {
    let uv = vertex.xy / f32(textureDimensions(heights).x - 1u);
    let ground = placement.tile.xy + uv * placement.tile.z;
    let morph = morph_at(placement, ground);
    let position = vec3f(ground.x, mix(texel.x, texel.y, morph) - frame.eye_height, ground.y);
    let water_depth = max(texel.z - frame.eye_height - position.y, 0.0) * (1.0 - texel.w);
    let hit = first_hit(position, water_depth);
    let air = atmosphere_to(hit);
    var light = vec2f(1.0);
    if SHADOW_TAPS == 1 {
        light = terrain_light(hit);
    }
    return GroundVertex(
        frame.projection * vec4f(position - vec3f(0.0, vertex.z * placement.tile.z * SKIRT_DEPTH, 0.0), 1.0),
        vec4f(position, morph),
        own_and_parent_uv(placement, uv, textureDimensions(surface_map), textureDimensions(parent_surface_map)),
        own_and_parent_uv(placement, uv, textureDimensions(canopy_map), textureDimensions(parent_canopy_map)),
        vec4f(air.transmittance, vertex.x),
        vec4f(air.inscatter, vertex.y),
        vec2f(water_depth, 1.0),
        vec4f(0.0, 1.0, 0.0, 0.0),
        u32(placement.tile.w),
        vec2f(0.0),
        light,
    );
}

// `in_patch` counts from the first vertex of what is drawn, which is the tile's corner or that of a wet patch.
@vertex
fn ground_vertex(@location(0) in_patch: vec4u, placement: Placement) -> GroundVertex {
    let vertex = in_patch + vec4u(vec2u(placement.plot.xy), 0u, 0u);
    return tile_vertex(placement, vec3f(vertex.xyz), textureLoad(heights, vertex.xy, 0));
}

// Where a cave's mesh meets the height field, both do the same sums on the same numbers, so no crack opens.
@vertex
fn cave_vertex(in: CaveInput, placement: Placement) -> GroundVertex {
    let over_ground = textureLoad(heights, vec2u(round(in.position.xy)), 0).zw;
    let water = select(over_ground, vec2f(0.0, 1.0), in.rock.w > 0.5);
    var out = tile_vertex(placement, vec3f(in.position.xy, 0.0), vec4f(in.position.zw, water));
    out.water_and_daylight.y = in.daylight.x;
    out.rock = in.rock;
    return out;
}

// The clip position of a shadow caster's vertex, `sinking` grid steps below the ground.
fn caster_position(placement: Placement, vertex: vec2f, own_and_parent: vec2f, sinking: f32) -> vec4f {
    let step = placement.tile.z / f32(textureDimensions(heights).x - 1u);
    let ground = placement.tile.xy + vertex * step;
    let morph = morph_at(placement, ground);
    // The parent's steps are twice as long, and the caster must lie where the parent's does when that takes over.
    let depth = sinking * mix(step, 2.0 * step, morph);
    let height = mix(own_and_parent.x, own_and_parent.y, morph);
    // The sea's bed must cast no shadow, or a dark blot would lie on the water over each step in the bed.
    let under_sea = SEA_BED_SINKING * clamp(frame.palette.sea_level - height, 0.0, 10.0);
    return frame.projection * vec4f(ground.x, height - depth - under_sea - frame.eye_height, ground.y, 1.0);
}

@vertex
fn ground_caster(@location(0) vertex: vec4u, placement: Placement) -> @builtin(position) vec4f {
    return caster_position(placement, vec2f(vertex.xy), textureLoad(heights, vertex.xy, 0).xy, CASTER_SINKING);
}

@vertex
fn cave_caster(in: CaveInput, placement: Placement) -> @builtin(position) vec4f {
    return caster_position(placement, in.position.xy, in.position.zw, CASTER_SINKING * (1.0 - in.rock.w));
}

// An opaque shadow caster writes only its depth.
@fragment
fn opaque_shadow() {}
