// The world as blocks: merged faces, each block with a pattern of sixteen by sixteen pixels.

struct BlockInput {
    // The column, the row, the facing and the pattern.
    @location(0) place: vec4u,
    // Its height, and that of any water before it.
    @location(1) heights: vec2f,
    // With the root of the daylight.
    @location(2) colour: vec4f,
    @builtin(vertex_index) index: u32,
}

struct BlockCorner {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // In blocks: rightward and upward on the face.
    @location(1) on_face: vec2f,
    @location(2) through: vec3f,
    @location(3) added: vec3f,
    @location(4) @interpolate(flat) colour: vec4f,
    // With the pattern.
    @location(5) @interpolate(flat) normal: vec4f,
    // The water's height from the camera, a seed for the face's plane, and 1 if its blocks are of the artist's size.
    @location(6) @interpolate(flat) more: vec3f,
    // The column, the level and the row.
    @location(7) in_blocks: vec3f,
}

const FRINGED = 1.0;
const BARK = 2.0;
const LEAVES = 3.0;
const WATERFALL = 4.0;
const STONE = 5.0;
const POWDER = 6.0;
const FLECKED = 7.0;
// Added to the pattern of a wall between tiles, which must not grow out of the ground.
const HIDDEN = 128u;

// The darkest pixels of leaves and of pale bark are gaps and flecks, and keep this share of their colour.
const GAPS_BELOW = -0.72;
const GAP_SHADE = 0.55;

// The dirt under a fringe of grass, in sRGB, and how much of the soil's colour it takes.
const EARTH = vec3f(0.39, 0.3, 0.22);
const EARTH_SOIL = 0.25;

// A face grows by this share of its distance, or the joints between merged faces would show pinholes.
const OVERLAP = 0.00012;

// The plot holds the blocks' size, the height of their level 0, and the artist's size.
@vertex
fn block_vertex(in: BlockInput, placement: Placement) -> BlockCorner {
    let axis = in.place.z / 2u;
    let normal = vec3f(vec3u(axis) == vec3u(0u, 1u, 2u)) * (1.0 - 2.0 * f32(in.place.z & 1u));
    let up = select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, -normal.y), axis == 1u);
    let right = cross(up, normal);
    let size = placement.plot.x;
    let in_blocks = vec3f(f32(in.place.x), (in.heights.x - placement.plot.y) / size, f32(in.place.y));
    let ground = placement.tile.xy + in_blocks.xz * size;
    let position = vec3f(ground.x, in.heights.x - frame.eye_height, ground.y);
    let outward = (right * (f32(in.index & 1u) * 2.0 - 1.0) + up * (f32(in.index & 2u) - 1.0)) * f32(in.place.w < HIDDEN);
    let flood = in.heights.y - frame.eye_height;
    let air = air_to(seen_under(position, flood));
    return BlockCorner(
        frame.projection * vec4f(position + outward * OVERLAP * length(position), 1.0),
        position,
        vec2f(dot(in_blocks, right), dot(in_blocks, up)),
        air.through,
        air.added,
        in.colour,
        vec4f(normal, f32(in.place.w % HIDDEN)),
        vec3f(flood, dot(in_blocks, normal), f32(size == placement.plot.z)),
        in_blocks,
    );
}

// Where the ray to `position` meets water at `flood`, if it does, and otherwise `position` itself.
fn seen_under(position: vec3f, flood: f32) -> vec3f {
    return select(position, position * flood / min(position.y, -1e-4), WET && position.y < flood && flood < 0.0);
}

// From -1 to 1.
fn speckle(cell: vec2f, seed: f32) -> vec4f {
    let whole = bitcast<vec3u>(vec3i(vec3f(cell, seed)));
    return scrambled(whole.x * 0x8da6b343u + whole.y * 0xd8163841u + whole.z * 0xcb1ab31fu) * 2.0 - 1.0;
}

// The sRGB colour of a face. Whatever is smaller than a pixel fades to its mean.
fn block_colour(in: BlockCorner) -> vec3f {
    let footprint = length(fwidth(in.on_face));
    let kind = in.normal.w;
    let is_side = in.normal.y == 0.0;
    let pixel = floor(in.on_face * 16.0);
    let streak = select(select(vec2f(1.0), vec2f(0.34, 1.0), kind == STONE || kind == FLECKED), vec2f(1.0, 0.2), kind == BARK || kind == WATERFALL);
    let sharpness = saturate(1.5 - footprint * 13.0);
    let grain = speckle(floor(pixel * streak + vec2f(0.0, pixel.x * 0.4 * f32(streak.y < 1.0))), 0.0).x;
    let gaps = mix(0.5 + 0.5 * GAPS_BELOW, f32(grain < GAPS_BELOW), sharpness) * f32(kind == LEAVES || kind == FLECKED);
    let clumps = speckle(floor(in.on_face * 4.0), 1.0) * saturate(1.5 - footprint * 3.5);
    let whole = speckle(floor(in.on_face), round(in.more.y)) * saturate(1.6 - footprint);
    let contrast = select(select(1.0, 0.35, kind == POWDER || kind == FLECKED), 2.2, kind == LEAVES);

    // Far off, earth on every step would turn the green hills brown.
    let fringe = 0.76 + 0.1 * speckle(vec2f(pixel.x, 0.0), 2.0).x;
    let is_earth = kind == FRINGED && (in.normal.y < 0.0 || (is_side && fract(in.on_face.y * 0.9999 - 0.0002) < fringe));
    let earth = f32(is_earth) * in.more.z * saturate(1.15 - footprint * 2.2);
    let colour = mix(in.colour.rgb, mix(EARTH, frame.palette.soil.rgb, EARTH_SOIL), earth);
    return colour * mix(1.0, GAP_SHADE, gaps) * (1.0 + contrast * (0.085 * grain * sharpness + 0.04 * clumps.x + 0.035 * whole.x) + whole.y * vec3f(0.03, 0.01, 0.0));
}

// For a tile of blocks, `heights` has a texel for each column, with a ring around them. It holds the level over the
// ground, and how much less deep its water is than large blocks make it.
fn column_top(column: vec2i) -> vec2f {
    return textureLoad(heights, clamp(column + 1, vec2i(0), vec2i(textureDimensions(heights)) - 1), 0).xy;
}

fn ground_level(column: vec2i) -> f32 {
    return column_top(column).x;
}

// How much of the sky the ground's blocks leave to a place on a face: less in each corner between them.
fn openness(place: vec3f, normal: vec3f) -> f32 {
    let before = place + 0.01 * normal;
    let column = vec2i(floor(before.xz));
    let offset = fract(before.xz) - 0.5;
    let toward = select(vec2i(-1), vec2i(1), offset > vec2f(0.0));
    let own = ground_level(column);
    let beside = vec3f(ground_level(column + vec2i(toward.x, 0)), ground_level(column + vec2i(0, toward.y)), ground_level(column + toward));
    let near = 2.0 * abs(offset) * (1.0 - abs(normal.xz));
    let higher = saturate((beside - before.y) * 4.0) * vec3f(near, near.x * near.y);
    let corner = max(higher.x + higher.y - 0.5 * higher.x * higher.y, higher.z);
    let foot = saturate(1.0 - 1.3 * (before.y - own)) * (1.0 - abs(normal.y));
    // Those levels say nothing of a cave.
    return 1.0 - 0.5 * min(corner * corner + foot * foot, 1.2) * f32(before.y > own - 0.1);
}

@fragment
fn block_fragment(in: BlockCorner) -> @location(0) vec4f {
    let normal = in.normal.xyz;
    let daylight = in.colour.a * in.colour.a;
    // By the lamp alone, faces that look one way would run together.
    let joint = abs(fract(in.on_face) - 0.5);
    let colour = block_colour(in) * (1.0 - 0.16 * saturate(1.0 - 2.0 * daylight) * ease(8.0 * max(joint.x, joint.y) - 3.0));
    let seen = seen_under(in.position, in.more.x);
    let lifted = seen + normal * 0.06 + frame.sun.xyz * 0.12;
    let open = mix(1.0, openness(in.in_blocks, normal), saturate(1.4 - length(fwidth(in.on_face))));
    let sun = sharp_light(lifted, coarse_light(lifted, daylight), 0.0) * mountain_light(seen.xz) * saturate(daylight * 12.0);
    // Leaves let light through. Two sides that the sun misses still differ, or their corner would not show.
    let direct = mix(saturate(dot(normal, frame.sun.xyz)) * sun, 0.2 * daylight, 0.3 * f32(in.normal.w == LEAVES));
    let sky = sky_light(normal) * (1.1 + 0.16 * abs(normal.z) - 0.14 * abs(normal.x)) * open;
    // Sunlit snow and sand would burn out, and show no form.
    var light = to_linear(colour * (1.0 - 0.5 * saturate(colour.g - 0.62))) * (frame.sun_colour.rgb * direct * (0.4 + 0.6 * open) + sky * daylight + lamp_light(in.position, normal, daylight));
    if WET {
        let depth = in.more.x - in.position.y;
        let shoal = column_top(vec2i(floor(in.in_blocks.xz + 0.01 * normal.xz))).y;
        let by_day = water(seen, light, max(depth - shoal, 0.0) + BLOCK_SHALLOWS, sun, still_water(seen));
        light = select(light, mix(light * POOL_TINT, by_day, daylight), depth > 0.0);
    }
    var shown = on_screen(light * in.through + in.added * haze_share(in.position, daylight));
    if MARKED {
        shown = marked(select(shown, to_linear(in.colour.rgb), frame.unlit > 0.5), seen.xz, vec3f(in.on_face, 0.5));
    }
    return vec4f(shown, 1.0);
}

// A pool in a cave shows its bed by the lamp, in this tint.
const POOL_TINT = vec3f(0.25, 0.5, 0.75);

// Water counts as this many metres deeper, since even its shore is a block deep.
const BLOCK_SHALLOWS = 1.2;

@vertex
fn block_caster(in: BlockInput, placement: Placement) -> @builtin(position) vec4f {
    let ground = placement.tile.xy + vec2f(in.place.xy) * placement.plot.x;
    // A wall between tiles would draw a line on level ground, so it shrinks to a point.
    return select(frame.projection * vec4f(ground.x, in.heights.x - frame.eye_height, ground.y, 1.0), vec4f(0.0, 0.0, 0.0, 1.0), in.place.w >= HIDDEN);
}
