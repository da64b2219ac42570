// The world as blocks. Neighbouring faces are merged, and each block shows a pattern of sixteen by sixteen pixels.

// The `BlockVertex` of `src/streaming/draw_data.rs`.
struct BlockInput {
    // The column and row in the tile, the direction that the face looks in, and the number of its pattern.
    @location(0) face: vec4u,
    // The corner's height, and the height of the surface of any water in front of the face.
    @location(1) heights: vec2f,
    // The sRGB colour, and in w the square root of the share of daylight.
    @location(2) colour: vec4f,
    @builtin(vertex_index) index: u32,
}

struct BlockCorner {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // The position on the face's plane in blocks, rightward and upward.
    @location(1) on_face: vec2f,
    @location(2) transmittance: vec3f,
    @location(3) inscatter: vec3f,
    @location(4) @interpolate(flat) colour: vec4f,
    // The normal, and in w the number of the pattern.
    @location(5) @interpolate(flat) normal: vec4f,
    // x: the water's level from the camera. y: a seed for the face's plane. z: 1 if the blocks have the artist's size,
    // and are not the larger ones of a distant tile.
    @location(6) @interpolate(flat) face_data: vec3f,
    // The position in blocks: the column, the level and the row.
    @location(7) in_blocks: vec3f,
    // The share of the tile's side that one block takes, and the bits of the layers of the tile's maps of materials.
    @location(8) @interpolate(flat) maps: vec2f,
}

// The patterns, as `src/streaming/tile_blocks.rs` numbers them.
const FRINGED = 1.0;
const BARK = 2.0;
const LEAVES = 3.0;
const WATERFALL = 4.0;
const STONE = 5.0;
const POWDER = 6.0;
const FLECKED = 7.0;
// This is added to the pattern of a skirt between tiles. A skirt gets no overlap, or it would stick out of the ground.
const SKIRT_FLAG = 128u;

// The darkest pixels of leaves and of pale bark are gaps and flecks, and keep this share of their colour.
const GAPS_BELOW = -0.72;
const GAP_SHADE = 0.55;

// The dirt under a fringe of grass, in sRGB, and how much of the soil's colour it takes.
const EARTH = vec3f(0.39, 0.3, 0.22);
const EARTH_SOIL = 0.25;

// A face grows by this share of its distance, or the joints between merged faces would show pinholes.
const OVERLAP = 0.00012;

// The placement's plot holds the size of the tile's blocks, the height of their level 0, and the artist's block size.
@vertex
fn block_vertex(in: BlockInput, placement: Placement) -> BlockCorner {
    let axis = in.face.z / 2u;
    let normal = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u)) * (1.0 - 2.0 * f32(in.face.z & 1u));
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, -normal.y), axis == 1u);
    let right = cross(up, normal);
    let size = placement.plot.x;
    let in_blocks = vec3f(f32(in.face.x), (in.heights.x - placement.plot.y) / size, f32(in.face.y));
    let ground = placement.tile.xy + in_blocks.xz * size;
    let position = vec3f(ground.x, in.heights.x - frame.eye_height, ground.y);
    let toward_corner = right * (f32(in.index & 1u) * 2.0 - 1.0) + up * (f32(in.index & 2u) - 1.0);
    let outward = toward_corner * f32(in.face.w < SKIRT_FLAG);
    let water_level = in.heights.y - frame.eye_height;
    let air = atmosphere_to(first_hit_at_level(position, water_level));
    return BlockCorner(
        frame.projection * vec4f(position + outward * OVERLAP * length(position), 1.0),
        position,
        vec2f(dot(in_blocks, right), dot(in_blocks, up)),
        air.transmittance,
        air.inscatter,
        in.colour,
        vec4f(normal, f32(in.face.w % SKIRT_FLAG)),
        vec3f(water_level, dot(in_blocks, normal), f32(size == placement.plot.z)),
        in_blocks,
        vec2f(size / placement.tile.z, placement.tile.w),
    );
}

// Four pseudo-random numbers from -1 to 1 for a cell with whole coordinates.
fn cell_noise(cell: vec2f, seed: f32) -> vec4f {
    let whole = bitcast<vec3u>(vec3i(vec3f(cell, seed)));
    return hash_to_vec4(whole.x * 0x8da6b343u + whole.y * 0xd8163841u + whole.z * 0xcb1ab31fu) * 2.0 - 1.0;
}

// The sRGB colour of a face. Whatever is smaller than a pixel fades to its mean.
fn block_colour(in: BlockCorner) -> vec3f {
    let footprint = length(fwidth(in.on_face));
    let kind = in.normal.w;
    let is_side = in.normal.y == 0.0;
    let pixel = floor(in.on_face * 16.0);
    // Stone's pattern is stretched sideways, and that of bark and falling water upward.
    let sideways = select(vec2f(1.0), vec2f(0.34, 1.0), kind == STONE || kind == FLECKED);
    let streak = select(sideways, vec2f(1.0, 0.2), kind == BARK || kind == WATERFALL);
    let sharpness = saturate(1.5 - footprint * 13.0);
    let grain = cell_noise(floor(pixel * streak + vec2f(0.0, pixel.x * 0.4 * f32(streak.y < 1.0))), 0.0).x;
    let has_gaps = kind == LEAVES || kind == FLECKED;
    let gaps = mix(0.5 + 0.5 * GAPS_BELOW, f32(grain < GAPS_BELOW), sharpness) * f32(has_gaps);
    let clumps = cell_noise(floor(in.on_face * 4.0), 1.0) * saturate(1.5 - footprint * 3.5);
    let whole = cell_noise(floor(in.on_face), round(in.face_data.y)) * saturate(1.6 - footprint);
    let contrast = select(select(1.0, 0.35, kind == POWDER || kind == FLECKED), 2.2, kind == LEAVES);

    let fringe = 0.76 + 0.1 * cell_noise(vec2f(pixel.x, 0.0), 2.0).x;
    let is_below_fringe = is_side && fract(in.on_face.y * 0.9999 - 0.0002) < fringe;
    let is_earth = kind == FRINGED && (in.normal.y < 0.0 || is_below_fringe);
    // The earth fades with distance, where earth on every step would turn green hills brown.
    let earth = f32(is_earth) * in.face_data.z * saturate(1.15 - footprint * 2.2);
    let colour = mix(in.colour.rgb, mix(EARTH, frame.palette.soil.rgb, EARTH_SOIL), earth);
    let lightness = 1.0 + contrast * (0.085 * grain * sharpness + 0.04 * clumps.x + 0.035 * whole.x);
    return colour * mix(1.0, GAP_SHADE, gaps) * (lightness + whole.y * vec3f(0.03, 0.01, 0.0));
}

// For a tile of blocks, `heights` has a texel for each column, and a ring of columns around the tile. Each holds the
// first level above the ground, and the metres by which its water is shallower than large blocks make it look.
fn column_top(column: vec2i) -> vec2f {
    return textureLoad(heights, clamp(column + 1, vec2i(0), vec2i(textureDimensions(heights)) - 1), 0).xy;
}

fn ground_level(column: vec2i) -> f32 {
    return column_top(column).x;
}

// The share of the sky that the ground's blocks leave to a point on a face. It is less in each corner between them.
fn block_ambient_occlusion(in_blocks: vec3f, normal: vec3f) -> f32 {
    let before = in_blocks + 0.01 * normal;
    let column = vec2i(floor(before.xz));
    let offset = fract(before.xz) - 0.5;
    let toward = select(vec2i(-1), vec2i(1), offset > vec2f(0.0));
    let own = ground_level(column);
    let beside = vec3f(
        ground_level(column + vec2i(toward.x, 0)),
        ground_level(column + vec2i(0, toward.y)),
        ground_level(column + toward),
    );
    let near = 2.0 * abs(offset) * (1.0 - abs(normal.xz));
    let higher = saturate((beside - before.y) * 4.0) * vec3f(near, near.x * near.y);
    let corner = max(higher.x + higher.y - 0.5 * higher.x * higher.y, higher.z);
    let foot = saturate(1.0 - 1.3 * (before.y - own)) * (1.0 - abs(normal.y));
    // The levels describe only the top of the ground, so a face below that, in a cave, is not darkened.
    return 1.0 - 0.5 * min(corner * corner + foot * foot, 1.2) * f32(before.y > own - 0.1);
}

@fragment
fn block_fragment(in: BlockCorner) -> @location(0) vec4f {
    let normal = in.normal.xyz;
    let daylight = in.colour.a * in.colour.a;
    // In the dark the joints between blocks are shaded, or by the lamp alone faces that look one way would run
    // together.
    let joint = abs(fract(in.on_face) - 0.5);
    let joint_shade = 0.16 * saturate(1.0 - 2.0 * daylight) * ease(8.0 * max(joint.x, joint.y) - 3.0);
    let colour = block_colour(in) * (1.0 - joint_shade);
    let seen = first_hit_at_level(in.position, in.face_data.x);
    let lifted = seen + normal * 0.06 + frame.sun * 0.12;
    let sharpness = saturate(1.4 - length(fwidth(in.on_face)));
    let open = mix(1.0, block_ambient_occlusion(in.in_blocks, normal), sharpness);
    let unshadowed = near_cascade_light(lifted, far_cascade_light(lifted, daylight), 0.0);
    let sun = unshadowed * terrain_sunlight(seen) * saturate(daylight * 12.0);
    // Leaves let light through.
    let direct = mix(saturate(dot(normal, frame.sun)) * sun, 0.2 * daylight, 0.3 * f32(in.normal.w == LEAVES));
    // Two sides that the sun misses must still differ, or the edge between them would not show.
    let sky = ambient_light(normal, terrain_light(seen).y) * (1.1 + 0.16 * abs(normal.z) - 0.14 * abs(normal.x)) * open;
    // Pale blocks are darkened, or sunlit snow and sand would burn out and show no form.
    let albedo = to_linear(colour * (1.0 - 0.5 * saturate(colour.g - 0.62))) * (1.0 - WET_DARKENING * frame.wetness);
    let from_sun = frame.sun_colour * direct * (0.4 + 0.6 * open);
    var light = albedo * (from_sun + sky * daylight + lamp_light(in.position, normal, daylight));
    if WET {
        let depth = in.face_data.x - in.position.y;
        let shoal = column_top(vec2i(floor(in.in_blocks.xz + 0.01 * normal.xz))).y;
        let seen_depth = max(depth - shoal, 0.0) + BLOCK_SHALLOWS;
        let tint = water_tint(material_site(u32(in.maps.y), in.in_blocks.xz * in.maps.x).water);
        let by_day = water_colour(seen, light, seen_depth, sun, still_water(seen), tint);
        light = select(light, mix(light * POOL_TINT, by_day, daylight), depth > 0.0);
    }
    var shown = output(light * in.transmittance + in.inscatter * haze_share(in.position, daylight), normal);
    if MARKED {
        let under_overlays = select(shown, to_linear(in.colour.rgb), frame.unlit > 0.5);
        shown = with_overlays(with_guides(under_overlays, in.position, normal, seen), seen.xz, vec3f(in.on_face, 0.5));
    }
    return vec4f(shown, 1.0);
}

// A pool in a cave shows its bed by the lamp, in this tint.
const POOL_TINT = vec3f(0.25, 0.5, 0.75);

// Water counts as this many metres deeper, since even its shore is a block deep.
const BLOCK_SHALLOWS = 1.2;

@vertex
fn block_caster(in: BlockInput, placement: Placement) -> @builtin(position) vec4f {
    let ground = placement.tile.xy + vec2f(in.face.xy) * placement.plot.x;
    let clip = frame.projection * vec4f(ground.x, in.heights.x - frame.eye_height, ground.y, 1.0);
    // A skirt between tiles would cast a line on level ground, so it shrinks to a point.
    return select(clip, vec4f(0.0, 0.0, 0.0, 1.0), in.face.w >= SKIRT_FLAG);
}
