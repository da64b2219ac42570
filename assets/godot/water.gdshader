// The sea, lakes and rivers. The bed shows through the shallows, and the waves mirror the sky.
shader_type spatial;
render_mode cull_disabled, depth_draw_always;

const vec3 ICE_COLOUR = vec3(0.42, 0.5, 0.56);
const vec3 FOAM_COLOUR = vec3(0.7);
const int WAVE_COUNT = 9;

uniform sampler2D screen : hint_screen_texture, filter_linear, repeat_disable;
uniform sampler2D depths : hint_depth_texture, filter_nearest, repeat_disable;
// Both colours are linear.
uniform vec3 deep_colour;
uniform vec3 shallow_colour;
// About how many metres one can see through the water.
uniform float clarity = 5.0;
uniform float waves : hint_range(0.0, 1.0);
uniform float ice : hint_range(0.0, 1.0);

varying vec3 position;

// The slope of a sum of waves. Those that are smaller than a `pixel` of that many metres are left out.
vec2 wave_slope(vec2 at, float pixel) {
	vec2 slope = vec2(0.0);
	float wavelength = 21.0;
	for (int wave = 0; wave < WAVE_COUNT; wave++) {
		vec2 heading = vec2(cos(2.4 * float(wave)), sin(2.4 * float(wave)));
		// Longer waves bend the shorter ones, so that no grid shows.
		float phase = TAU * dot(at + 0.6 * wavelength * slope, heading) / wavelength - TIME * sqrt(60.0 / wavelength) * 0.6;
		slope += 0.3 * heading * cos(phase) * clamp(1.0 - 4.0 * pixel / wavelength, 0.0, 1.0);
		wavelength *= 0.6;
	}
	return slope;
}

void vertex() {
	position = (MODEL_MATRIX * vec4(VERTEX, 1.0)).xyz;
}

void fragment() {
	vec3 clip = vec3(2.0 * SCREEN_UV - 1.0, texture(depths, SCREEN_UV).r);
#if CURRENT_RENDERER == RENDERER_COMPATIBILITY
	clip.z = 2.0 * clip.z - 1.0;
#endif
	vec4 bed = INV_PROJECTION_MATRIX * vec4(clip, 1.0);
	float path = max(length(bed.xyz) / max(abs(bed.w), 1e-9) - length(VERTEX), 0.0) / clarity;

	vec3 face = normalize(cross(dFdx(position), dFdy(position)));
	float foam = smoothstep(0.96, 0.8, abs(face.y));
	// Only still water freezes, and that is level.
	float frozen = ice * step(0.99999, abs(face.y));
	float pixel = length(fwidth(position.xz));
	vec2 slope = wave_slope(position.xz, pixel) * (0.06 + 0.3 * waves) * (1.0 - frozen);
	NORMAL = mat3(VIEW_MATRIX) * normalize(vec3(slope.x, 1.0, slope.y));

	float hidden = max(1.0 - exp(-1.1 * path), max(frozen, 0.8 * foam));
	float mirrored = pow(1.0 - clamp(dot(NORMAL, VIEW), 0.0, 1.0), 5.0);
	vec3 seen = texture(screen, SCREEN_UV + 0.05 * slope * min(path, 0.3)).rgb * mix(shallow_colour, vec3(1.0), exp(-4.0 * path));
	EMISSION = seen * (1.0 - hidden) * (1.0 - mirrored);
	ALBEDO = mix(mix(deep_colour, ICE_COLOUR, frozen), FOAM_COLOUR, foam) * hidden;
	ROUGHNESS = mix(0.06 + min(0.05 * pixel, 0.15), 0.5, max(frozen, foam));
	SPECULAR = 0.35;
}
