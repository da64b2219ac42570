// The sea, lakes and rivers. The bed shows through the shallows, and the waves mirror the land and the sky.
shader_type spatial;
render_mode cull_disabled, depth_draw_always;

const vec3 ICE_COLOUR = vec3(0.42, 0.5, 0.56);
const vec3 FOAM_COLOUR = vec3(0.7);
const int WAVE_COUNT = 9;
// A mirrored ray takes this many steps, each this many times as long as the last.
const int RAY_STEPS = 28;
const float RAY_GROWTH = 1.33;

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
		float phase = TAU * dot(at + 0.6 * wavelength * slope + 9.0 * sin(at.yx / 41.0 + heading), heading) / wavelength - TIME * sqrt(60.0 / wavelength) * 0.6;
		slope += 0.3 * heading * cos(phase) * clamp(1.0 - 4.0 * pixel / wavelength, 0.0, 1.0);
		wavelength *= 0.6;
	}
	return slope;
}

// The position, from the camera, of whatever solid thing the picture has at `uv`.
vec3 solid_at(vec2 uv, mat4 inverse_projection) {
	vec3 clip = vec3(2.0 * uv - 1.0, textureLod(depths, uv, 0.0).r);
#if CURRENT_RENDERER == RENDERER_COMPATIBILITY
	clip.z = 2.0 * clip.z - 1.0;
#endif
	vec4 solid = inverse_projection * vec4(clip, 1.0);
	return solid.xyz / max(abs(solid.w), 1e-9);
}

// The colour that a ray meets in the picture (a screen-space reflection). Alpha is 0 where it meets only the sky.
vec4 mirrored_land(vec3 start, vec3 ray, mat4 projection, mat4 inverse_projection) {
	float reach = 0.5 + 0.01 * length(start);
	for (int step_number = 0; step_number < RAY_STEPS; step_number++) {
		vec3 point = start + ray * reach;
		vec4 clip = projection * vec4(point, 1.0);
		vec2 uv = 0.5 + 0.5 * clip.xy / clip.w;
		float margin = min(min(uv.x, 1.0 - uv.x) * 40.0 + 1.0, min(uv.y, 1.0 - uv.y) * 10.0);
		if (clip.w <= 0.0 || margin <= 0.0) {
			break;
		}
		float behind = solid_at(uv, inverse_projection).z - point.z;
		if (behind > 0.0 && behind < reach) {
			// The ray met the land about as far back as it is now behind it.
			clip = projection * vec4(point - ray * min(behind, reach * (1.0 - 1.0 / RAY_GROWTH)), 1.0);
			return vec4(textureLod(screen, 0.5 + 0.5 * clip.xy / clip.w, 0.0).rgb, min(margin, 1.0));
		}
		reach *= RAY_GROWTH;
	}
	return vec4(0.0);
}

void vertex() {
	position = (MODEL_MATRIX * vec4(VERTEX, 1.0)).xyz;
}

void fragment() {
	float path = max(length(solid_at(SCREEN_UV, INV_PROJECTION_MATRIX)) - length(VERTEX), 0.0) / clarity;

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
	vec4 land = mirrored_land(VERTEX, reflect(-VIEW, NORMAL), PROJECTION_MATRIX, INV_PROJECTION_MATRIX);
	land.a *= 1.0 - max(frozen, foam);
	EMISSION = mix(seen * (1.0 - hidden), land.rgb * land.a, mirrored);
	ALBEDO = mix(mix(deep_colour, ICE_COLOUR, frozen), FOAM_COLOUR, foam) * hidden;
	ROUGHNESS = mix(0.06 + min(0.05 * pixel, 0.15), 0.5, max(frozen, foam));
	// Godot mirrors the sky wherever this is more than 0.
	SPECULAR = 0.35 * (1.0 - land.a);
}
