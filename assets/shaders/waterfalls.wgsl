// A waterfall: sheets of falling water, and the spray that rises from its pool. It has no buffers, so each vertex is
// made from its index. `src/render/tuning.rs` says how many there are.

// The colour of white water.
const WHITE_WATER = vec3f(0.8, 0.85, 0.87);
// The sheet starts this share of its throw upstream of the lip, where it fades into the river.
const SHEET_LEAD = 0.35;

// The `Waterfall` of the terrain crate.
struct Waterfall {
    // The middle of the lip, and in w the half width there.
    @location(4) lip: vec4f,
    // xy: the direction in which the water leaves the lip. z: how far it falls. w: how far out it lands.
    @location(5) flight: vec4f,
}

// `GroundVertex` explains `centroid`.
struct FallVertex {
    @builtin(position) clip: vec4f,
    // xy: from -1 to 1 across a sheet and the time since the lip, or from -1 to 1 across a puff. zw: texture
    // coordinates.
    @location(0) uv: vec4f,
    // The light that reaches the camera, and in w the greatest opacity.
    @location(1) @interpolate(perspective, centroid) light: vec4f,
}

// The corner of a quad, from 0 to 1, that the vertex of this index is at.
fn quad_corner(index: u32) -> vec2f {
    return vec2f(vec2u(0x32u >> (index % 6u), 0x2cu >> (index % 6u)) & vec2u(1u));
}

// The same shape as `Waterfall::sheet_point`.
fn sheet_point(fall: Waterfall, across: f32, time: f32) -> vec3f {
    let fallen = max(time, 0.0) * max(time, 0.0) * fall.flight.z;
    let heading = fall.flight.xy;
    let outward = fall.flight.w * time + (1.0 - across * across) * 0.03 * fallen;
    let offset = heading * outward + vec2f(-heading.y, heading.x) * across * (fall.lip.w + 0.02 * fallen);
    return fall.lip.xyz + vec3f(offset.x, -fallen, offset.y);
}

// Lights white water at `position`, whose mean normal is `normal`.
fn fall_vertex(position: vec3f, normal: vec3f, uv: vec4f, opacity: f32) -> FallVertex {
    let air = atmosphere_to(position);
    let sun = terrain_sunlight(position) * far_cascade_light(position + 2.0 * frame.sun, 1.0);
    let light = WHITE_WATER * (1.25 * frame.ambient + frame.sun_colour * sun * (0.5 + 0.25 * dot(normal, frame.sun)));
    // From afar the ground's mesh is too coarse to have the notch, and would bury the water.
    let nearer = STREAM_NEARER * ease(length(position) * 0.002);
    return FallVertex(
        frame.projection * vec4f(position - sight_line(position) * nearer, 1.0),
        uv,
        vec4f(light * air.transmittance * region_light(position.xz) + air.inscatter, opacity),
    );
}

@vertex
fn sheet_vertex(@builtin(vertex_index) index: u32, fall: Waterfall) -> FallVertex {
    let quad = index / 6u;
    let columns = u32(SHEET_COLUMNS);
    let rows = u32(SHEET_ROWS);
    let cell = vec2f(vec2u(quad % columns, quad / columns % rows)) + quad_corner(index);
    let across = 2.0 * cell.x / SHEET_COLUMNS - 1.0;
    let time = mix(-SHEET_LEAD, 1.02, cell.y / SHEET_ROWS);
    // The first sheets are slower water, which falls nearer the rock and gives the fall depth from the side.
    let layer = f32(quad / (columns * rows));
    let speed = mix(0.72, 1.0, layer / (SHEETS - 1.0));
    let slowed = Waterfall(fall.lip, vec4f(fall.flight.xyz, fall.flight.w * speed));
    let position = sheet_point(slowed, across, time) + vec3f(0.0, 0.08, 0.0);
    // Equal steps of time are ever longer steps down the fall, which stretches the pattern as gravity does.
    let downward = 0.03 * (time * sqrt(max(fall.flight.z, 0.0)) - 2.2 * frame.time);
    let uv = vec2f(0.028 * across * (fall.lip.w + 1.0) + 0.37 * layer, downward);
    return fall_vertex(position, vec3f(fall.flight.x, 0.3, fall.flight.y), vec4f(across, time, uv), 0.9);
}

@fragment
fn sheet_fragment(in: FallVertex) -> @location(0) vec4f {
    let time = in.uv.y;
    let strands = pattern(GRAIN, in.uv.zw * vec2f(1.0, 0.3));
    let lumps = pattern(GRAIN, in.uv.zw * vec2f(3.0, 2.0) + 0.02 * strands.xy);
    let noise = 1.5 * strands.z + (0.5 + time) * lumps.z;
    // The sheet is whole at the lip, and tears into strands and then into mist.
    let thickness = (1.0 - in.uv.x * in.uv.x) * (1.25 - 0.55 * time) - 0.15;
    let ends = saturate(1.0 + time / SHEET_LEAD) * saturate(12.0 - 11.8 * time);
    let opacity = ease(thickness + noise) * saturate(6.0 - 6.0 * abs(in.uv.x)) * ends * ends;
    return vec4f(output(in.light.rgb * (0.9 + 0.4 * noise), UP), opacity * in.light.a);
}

@vertex
fn spray_vertex(@builtin(vertex_index) index: u32, fall: Waterfall) -> FallVertex {
    let random = hash_to_vec4(index / 6u + 1u);
    let age = fract(f32(index / 6u) / SPRAY_PUFFS + 0.16 * frame.time);
    let size = 0.5 * fall.lip.w + 0.9 * sqrt(max(fall.flight.z, 0.0));
    let heading = fall.flight.xy;
    let sideways = vec2f(-heading.y, heading.x) * (random.x - 0.5);
    let drift = (heading * random.y + 1.6 * sideways + frame.wind * frame.wind_strength) * age * size;
    let radius = size * mix(0.35, 1.0, age) * (0.7 + 0.5 * random.w);
    let lift = (0.2 + 1.5 * age * random.z * random.z) * size;
    let centre = sheet_point(fall, 1.6 * random.x - 0.8, 1.0) + vec3f(drift.x, lift, drift.y);
    let corner = 2.0 * quad_corner(index) - 1.0;
    let position = centre + (frame.right * corner.x + frame.up * corner.y) * radius;
    // A puff thins out toward the pool and near the camera, so that neither cuts it along a line.
    let above_pool = saturate((position.y - fall.lip.y + fall.flight.z) / (0.5 * radius) + 0.25);
    let opacity = 0.55 * saturate(8.0 * age) * (1.0 - age) * above_pool * saturate(length(centre) / radius - 0.5);
    return fall_vertex(position, vec3f(0.0, 1.0, 0.0), vec4f(corner, random.xy + 0.06 * corner), opacity);
}

@fragment
fn spray_fragment(in: FallVertex) -> @location(0) vec4f {
    let inward = saturate(1.0 - dot(in.uv.xy, in.uv.xy));
    let density = inward * inward * saturate(0.8 + 1.5 * pattern(GRAIN, in.uv.zw).z);
    return vec4f(output(in.light.rgb, UP), density * in.light.a);
}
