// Draws the textures that the artist has chosen for the ground's materials, and blends the materials by height.
//
// A texture has many versions: three projections so that no cliff smears it, shifted copies so that no
// grid shows, and larger scales for the distance. Each tap picks one at random, and the taps are averaged.

const BUILT_IN_MATERIALS = 6u;

// A texture is projected from the side on slopes over 41 degrees, whose squared tangent is one over this.
const CLIFF_BIAS = 1.3;
// A copy shows only a part of the texture. If it showed the whole, every feature would come once in every copy.
const COPIES_PER_REPEAT = 2.0;
// The width of the blend between two shifted copies, in copies.
const COPY_BLEND = 0.16;
// A texture gives way to its next scale, which is four times as large, from this many repeats away.
const FIRST_SCALE_DISTANCE = 6.0;
// The largest scale, as a power of four, and the share of its contrast that each scale passes on to the next.
const LAST_SCALE = 4.0;
const SCALE_CONTRAST = 0.78;
// The side of a texture's largest mip level, in texels.
const TEXTURE_SIDE = 1024.0;

// One pixel of the ground, as far as its textures depend on it.
struct TexturePoint {
    position: vec3f,
    normal: vec3f,
    // The metres that the pixel spans, and its distance from the camera.
    footprint: f32,
    distance: f32,
    // Four numbers from 0 to 1 that differ from those of the neighbouring pixels.
    random: vec4f,
    // Noise with a mean of 0, which stands in for the height of a texture that is too far off to have any.
    fray: f32,
}

struct TextureSample {
    // The factor on each sRGB channel, minus 1, and what is added to the normal.
    tone: vec3f,
    tilt: vec3f,
    // The height above the texture's mean.
    height: f32,
}

fn texture_point(pixel: vec2f, position: vec3f, normal: vec3f, fray: f32) -> TexturePoint {
    let steps = vec2f(length(dpdx(position)), length(dpdy(position)));
    // Ground that is seen at a slant keeps some sharpness, at the price of a little aliasing.
    let footprint = mix(min(steps.x, steps.y), max(steps.x, steps.y), 0.25);
    let random = vec4f(dither(pixel), dither(pixel.yx + 17.0), dither(1.37 * pixel + 5.0), dither(2.11 * pixel.yx));
    return TexturePoint(position, normal, footprint, length(position), random, fray);
}

// One version of a material's texture, chosen by the four numbers of `random`.
fn texture_tap(style: MaterialStyle, point: TexturePoint, random: vec4f) -> TextureSample {
    // The squares of the normal's x, y and z, and of its horizontal part, are raised so that the choice is nearly
    // sharp.
    let squares = point.normal * point.normal;
    var facing = vec4f(squares, CLIFF_BIAS * (1.0 - squares.y));
    facing *= facing;
    facing *= facing;
    facing *= facing;
    let level_share = facing.y / (facing.y + facing.w);
    let is_level = random.x < level_share;
    let faces_east = (random.x - level_share) * (facing.x + facing.z) > (1.0 - level_share) * facing.z;
    let right = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), !is_level && faces_east);
    let down = select(vec3f(0.0, -1.0, 0.0), vec3f(0.0, 0.0, 1.0), is_level);

    var level = 0.0;
    if MULTISAMPLED {
        let exact = clamp(0.5 * log2(point.distance * style.repeats_per_metre / FIRST_SCALE_DISTANCE), 0.0, LAST_SCALE);
        level = floor(exact) + f32(ease(2.0 * fract(exact) - 0.6) > random.y);
    }
    let shrink = exp2(-2.0 * level);
    let in_repeats = (point.position * style.repeats_per_metre + style.eye_in_repeats) * shrink;
    let uv = vec2f(dot(in_repeats, right), dot(in_repeats, down));
    // A wave bends the borders of the copies, so that none is straight.
    let in_copies = uv * COPIES_PER_REPEAT;
    let wave = 0.5 * abs(fract(in_copies.yx) - 0.5);
    let wrap = vec2u(u32(TEXTURE_PERIOD * shrink) - 1u);
    let copy = vec2u(vec2i(floor(in_copies + wave + COPY_BLEND * random.zw))) & wrap;
    // On a cliff, four copies in a row are shifted down alike, so that beds run on. The rows are staggered.
    let bed = ((copy.x + 3u * copy.y) & wrap.x) >> 2u;
    let shift = hash_to_vec4(copy.x + 4099u * copy.y).xy;
    let shifted = uv + vec2f(shift.x, select(hash_to_vec4(bed + 4099u * copy.y).z, shift.y, is_level));

    let mip = log2(point.footprint * style.repeats_per_metre * shrink * TEXTURE_SIDE);
    let layer = i32(style.texture_layer);
    let tone = textureSampleLevel(material_tones, repeating, shifted, layer, mip);
    let normal = textureSampleLevel(material_normals, repeating, shifted, layer, mip).xy * 2.0 - 1.0;
    let contrast = pow(SCALE_CONTRAST, level) * f32(style.texture_layer >= 0.0);
    let tilt = right * normal.x - down * normal.y;
    return TextureSample((2.0 * tone.rgb - 1.0) * contrast, tilt * contrast, (tone.a - style.mean_height) * contrast);
}

// The mean of one tap at low quality, and of four otherwise.
fn sample_texture(style: MaterialStyle, point: TexturePoint) -> TextureSample {
    var sum: TextureSample;
    let taps = f32(SHADOW_TAPS);
    for (var tap = 0.0; tap < taps; tap += 1.0) {
        // Each of the four numbers visits every quarter of its range, in an order of its own.
        let quarter = (tap * vec4f(1.0, 3.0, 1.0, 1.0) + vec4f(0.0, 0.0, 0.0, 2.0 * (tap % 2.0))) % taps;
        let one = texture_tap(style, point, (quarter + point.random) / taps);
        sum = TextureSample(sum.tone + one.tone / taps, sum.tilt + one.tilt / taps, sum.height + one.height / taps);
    }
    return sum;
}

// The artist's materials at one pixel.
struct LayeredGround {
    // The sRGB colour without the textures' tone.
    colour: vec3f,
    tone: vec3f,
    tilt: vec3f,
    // The share that has a chosen texture, in place of the built-in detail.
    textured: f32,
}

// Lays the added materials over the colour `under`, with an edge that only noise breaks up.
fn untextured_ground(site: MaterialSite, under: vec3f, fray: f32) -> LayeredGround {
    let share = mix(height_blend(site.overlay.a, 0.5 * fray), site.overlay.a, frame.unlit);
    return LayeredGround(mix(under, site.overlay.rgb / max(site.overlay.a, 0.004), share), vec3f(0.0), vec3f(0.0), 0.0);
}

// Lays the added materials over the colour `under`, and gives the two heaviest materials their textures.
fn textured_ground(site: MaterialSite, cover: Cover, under: vec3f, point: TexturePoint) -> LayeredGround {
    let pair = heaviest_pair(material_weights(site, cover));
    let first = frame.materials[pair.indices.x];
    let second = frame.materials[pair.indices.y];
    let on_first = sample_texture(first, point);
    let on_second = sample_texture(second, point);

    // The noise belongs to the later of the two, whichever is heavier.
    let fray = 0.5 * select(-point.fray, point.fray, pair.indices.x > pair.indices.y);
    let total = pair.weights.x + pair.weights.y;
    let by_weight = (pair.weights.x + 1e-4) / (total + 1e-4);
    let has_textures = vec2f(vec2f(first.texture_layer, second.texture_layer) >= vec2f(0.0));
    let by_height = height_blend(by_weight, on_first.height - on_second.height + fray);
    let share = mix(by_weight, by_height, max(has_textures.x, has_textures.y) * (1.0 - frame.unlit));

    // The colour moves from the second material's toward the first's, by as much as the share has.
    let is_added = pair.indices >= vec2u(BUILT_IN_MATERIALS);
    let over_minus_under = (site.overlay.rgb / max(site.overlay.a, 0.004) - under) * select(-1.0, 1.0, is_added.x);
    let difference = select(first.colour - second.colour, over_minus_under, is_added.x != is_added.y);
    let colour = saturate(covered(under, site.overlay) + difference * (share - by_weight) * total);
    let tone = mix(on_second.tone, on_first.tone, share);
    let tilt = mix(on_second.tilt, on_first.tilt, share);
    return LayeredGround(colour, tone, tilt, mix(has_textures.y, has_textures.x, share));
}
