// Trees, rocks, plants, props, caves, cliffs and bridges.
//
// COLOR is the vertex's sRGB colour and its ambient occlusion. UV2.x is how far the wind bends the vertex. UV2.y is 0 on
// wood and rock, and runs from 1 to 2 along a leaf card. INSTANCE_CUSTOM is what a copy's tint takes from its leaves'
// colour, and the range within which it is drawn. The fraction of that range is the share of the sky that the canopy
// hides. For a mesh that is placed by hand it is all 0, and none of this applies.
shader_type spatial;
render_mode cull_disabled, world_vertex_coords;

// The shade of the canopy ends this many metres above the ground.
const float CANOPY_HEIGHT = 25.0;
const vec3 TRANSLUCENCY = vec3(0.5, 0.55, 0.2);

uniform sampler2D colours : source_color, filter_linear_mipmap_anisotropic;
uniform sampler2D normals : hint_normal, filter_linear_mipmap_anisotropic;
uniform float roughness : hint_range(0.0, 1.0) = 1.0;
uniform float metal : hint_range(0.0, 1.0);
// The direction (x, z) in which the wind blows, times its strength.
uniform vec2 wind;
// How much snow lies on wood and rock.
uniform float snow : hint_range(0.0, 1.0);
uniform float snow_albedo : hint_range(0.0, 1.0);
// Whether a copy shrinks toward the end of its range. Otherwise its impostor takes over there.
uniform bool shrinks;
// Whether the vertices' ambient occlusion leaves the sun and lamps alone, as it must in a cave.
uniform bool shades_only_skylight;

varying vec3 tint;
varying float snow_cover;
varying float open_sky;

void vertex() {
	vec3 foot = MODEL_MATRIX[3].xyz;
	float is_leaf = min(UV2.y, 1.0);
	float phase = dot(foot.xz, vec2(0.37, 0.23));
	float gust = 0.55 + 0.3 * sin(0.9 * TIME + phase) + 0.15 * sin(2.1 * TIME + 2.0 * phase);
	VERTEX.xz += wind * gust * UV2.x * 0.075;
	VERTEX += NORMAL * sin(4.5 * TIME + dot(VERTEX, vec3(1.7, 1.1, 2.3))) * 0.12 * length(wind) * (UV2.y - is_leaf);

	open_sky = 1.0 - fract(INSTANCE_CUSTOM.a) * smoothstep(CANOPY_HEIGHT, 0.0, VERTEX.y - foot.y);
	float range = floor(INSTANCE_CUSTOM.a);
	if (range > 0.0) {
		float outward = distance(foot, MAIN_CAM_INV_VIEW_MATRIX[3].xyz) / range;
		VERTEX = mix(foot, VERTEX, shrinks ? clamp(4.0 - 4.0 * outward, 0.0, 1.0) : float(outward < 1.0));
	}
	tint = pow(COLOR.rgb, vec3(2.2)) * (1.0 - INSTANCE_CUSTOM.rgb * is_leaf);
	if (shades_only_skylight) {
		open_sky *= COLOR.a;
	} else {
		tint *= COLOR.a;
	}
	snow_cover = snow * clamp(5.0 * NORMAL.y - 2.0, 0.0, 1.0) * (1.0 - is_leaf);
}

void fragment() {
	vec4 texel = texture(colours, UV);
	float is_leaf = min(UV2.y, 1.0);
	ALBEDO = mix(texel.rgb * tint, vec3(snow_albedo), snow_cover);
	ALPHA = texel.a;
	ALPHA_SCISSOR_THRESHOLD = 0.5;
	// Godot turns the normal round on the back of a card, which would light a crown from inside.
	NORMAL *= FRONT_FACING || is_leaf < 0.5 ? 1.0 : -1.0;
	NORMAL_MAP = texture(normals, UV).rgb;
	BACKLIGHT = TRANSLUCENCY * is_leaf;
	ROUGHNESS = roughness;
	AO = open_sky;
	METALLIC = metal;
	SPECULAR = mix(0.5, 0.05, roughness);
}
