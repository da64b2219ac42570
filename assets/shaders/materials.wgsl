// Reads a tile's maps of the artist's materials. `material_layers` in `src/streaming/draw_data.rs` lists their layers.

@group(3) @binding(0) var material_maps: texture_2d_array<f32>;

// What those maps say about one point. Colours are sRGB, and premultiplied.
struct MaterialSite {
    changes: BuiltInChanges,
    // The colour of all the added materials, and the share of each, four to an element.
    overlay: vec4f,
    added: array<vec4f, 3>,
    // How much is painted of sand, grass, soil and scree, and then of rock and snow.
    painted_loose: vec4f,
    painted_hard: vec2f,
    // The value of the mask that tints the land.
    tint: f32,
    water: vec4f,
}

// `texel` if it is from the layer numbered `wanted`, and otherwise `so_far`.
fn if_layer(so_far: vec4f, texel: vec4f, layer: f32, wanted: f32) -> vec4f {
    return select(so_far, texel, layer == wanted);
}

// `layers` has a bit for each layer that the tile has, and `uv` runs from 0 to 1 across the tile. A loop reads them, so
// that even a software adapter pays only for those.
fn material_site(layers: u32, uv: vec2f) -> MaterialSite {
    var site: MaterialSite;
    if !LAYERED {
        return site;
    }
    var hidden: array<vec4f, 2>;
    var painted_hard: vec4f;
    let in_map = map_uv(uv, textureDimensions(material_maps));
    var index = 0;
    for (var left = layers; left != 0u; left &= left - 1u) {
        let texel = textureSampleLevel(material_maps, clamped, in_map, index, 0.0);
        let layer = f32(firstTrailingBit(left));
        site.overlay = if_layer(site.overlay, texel, layer, OVERLAY_LAYER);
        site.added[0] = if_layer(site.added[0], texel, layer, FIRST_ADDED_LAYER);
        site.added[1] = if_layer(site.added[1], texel, layer, FIRST_ADDED_LAYER + 1.0);
        site.added[2] = if_layer(site.added[2], texel, layer, FIRST_ADDED_LAYER + 2.0);
        hidden[0] = if_layer(hidden[0], texel, layer, FIRST_HIDDEN_LAYER);
        hidden[1] = if_layer(hidden[1], texel, layer, FIRST_HIDDEN_LAYER + 1.0);
        site.painted_loose = if_layer(site.painted_loose, texel, layer, FIRST_PAINTED_LAYER);
        painted_hard = if_layer(painted_hard, texel, layer, FIRST_PAINTED_LAYER + 1.0);
        site.changes.loose_ramp = if_layer(site.changes.loose_ramp, texel, layer, FIRST_RAMP_LAYER);
        site.changes.rock_ramp = if_layer(site.changes.rock_ramp, texel, layer, FIRST_RAMP_LAYER + 1.0);
        site.changes.snow_ramp = if_layer(site.changes.snow_ramp, texel, layer, FIRST_RAMP_LAYER + 2.0);
        site.water = if_layer(site.water, texel, layer, WATER_LAYER);
        site.changes.laid = if_layer(site.changes.laid, texel, layer, LAID_LAYER);
        index++;
    }
    site.changes.loose_masks = 1.0 - hidden[0];
    site.changes.hard_masks = 1.0 - hidden[1].xy;
    site.painted_hard = painted_hard.xy;
    site.tint = hidden[1].z;
    return site;
}

// The site with the edges of the built-in materials' masks made ragged by the noise `fray`, as their usual edges are.
fn frayed_site(site: MaterialSite, fray: f32) -> MaterialSite {
    let strength = 4.0 * (1.0 - frame.unlit);
    var frayed = site;
    let loose = site.changes.loose_masks;
    let hard = site.changes.hard_masks;
    frayed.changes.loose_masks = saturate(loose + strength * loose * (1.0 - loose) * (loose - 0.5 + 0.6 * fray));
    frayed.changes.hard_masks = saturate(hard + strength * hard * (1.0 - hard) * (hard - 0.5 + 0.6 * fray));
    return frayed;
}

// The weights of all sixteen materials in the order of the stack, four to an element.
fn material_weights(site: MaterialSite, cover: Cover) -> array<vec4f, 4> {
    let grass = saturate(1.0 - cover.sand - cover.soil - cover.scree - cover.rock - cover.snow);
    let unpainted = 1.0 - dot(site.painted_loose, vec4f(1.0)) - site.painted_hard.x - site.painted_hard.y;
    let uncovered = 1.0 - site.overlay.a;
    let loose = (vec4f(cover.sand, grass, cover.soil, cover.scree) * unpainted + site.painted_loose) * uncovered;
    let hard = (vec2f(cover.rock, cover.snow) * unpainted + site.painted_hard) * uncovered;
    let added = site.added;
    return array(loose, vec4f(hard, added[0].xy), vec4f(added[0].zw, added[1].xy), vec4f(added[1].zw, added[2].xy));
}

// The two materials that weigh most at a point.
struct HeaviestPair {
    indices: vec2u,
    // Their weights, less that of the third. So the second has none at the moment when the third takes its place.
    weights: vec2f,
}

// Keys that sort four materials by weight. Each has its weight in its upper bits, and its index in the lowest four.
fn weight_keys(weights: vec4f, first_index: i32) -> vec4i {
    return vec4i(weights * 4096.0) * 16 + vec4i(0, 1, 2, 3) + first_index;
}

fn largest_key_below(keys: array<vec4i, 4>, limit: i32) -> i32 {
    let none = vec4i(0);
    let first = max(select(none, keys[0], keys[0] < vec4i(limit)), select(none, keys[1], keys[1] < vec4i(limit)));
    let second = max(select(none, keys[2], keys[2] < vec4i(limit)), select(none, keys[3], keys[3] < vec4i(limit)));
    let four = max(first, second);
    return max(max(four.x, four.y), max(four.z, four.w));
}

fn heaviest_pair(weights: array<vec4f, 4>) -> HeaviestPair {
    let keys = array(
        weight_keys(weights[0], 0),
        weight_keys(weights[1], 4),
        weight_keys(weights[2], 8),
        weight_keys(weights[3], 12),
    );
    let first = largest_key_below(keys, 1 << 30);
    let second = largest_key_below(keys, first);
    let third = largest_key_below(keys, second);
    let pair = vec2i(first, second);
    return HeaviestPair(vec2u(pair & vec2i(15)), vec2f((pair >> vec2u(4u)) - (third >> 4u)) / 4096.0);
}
