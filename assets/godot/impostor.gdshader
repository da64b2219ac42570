// A distant tree or rock: a picture of it, on a card that faces the camera, or the sun while shadows are drawn.
//
// A copy's scale is half the card's size. INSTANCE_CUSTOM is what its tint takes from its colour, and then its row of
// the sheet. Twice the fraction of that number is the height of the card's middle, as a share of half its size.
shader_type spatial;
render_mode cull_disabled, skip_vertex_transform, specular_disabled, shadows_disabled;

// The columns of the sheet show the model from 5, 35 and 65 degrees up.
const float FIRST_ELEVATION = 0.087;
const float ELEVATION_STEP = 0.524;
// A card gets no shadows, so it is darkened by this factor for those that it would have had.
const float SHADE = 0.62;

uniform sampler2D sheet : source_color, filter_linear_mipmap, repeat_disable;
// The sheet's numbers of columns and rows.
uniform vec2 cells;
// The mesh is drawn instead within this many metres.
uniform float mesh_range;

varying vec3 tint;
varying vec3 crown_normal;

void vertex() {
	vec3 middle = MODEL_MATRIX[3].xyz;
	vec2 half_size = vec2(length(MODEL_MATRIX[0].xyz), length(MODEL_MATRIX[1].xyz));
	vec3 foot = middle - vec3(0.0, 2.0 * fract(INSTANCE_CUSTOM.a) * half_size.y, 0.0);
	float is_far = float(distance(foot, MAIN_CAM_INV_VIEW_MATRIX[3].xyz) >= mesh_range);

	bool is_parallel = PROJECTION_MATRIX[3][3] == 1.0;
	vec3 toward = is_parallel ? INV_VIEW_MATRIX[2].xyz : normalize(INV_VIEW_MATRIX[3].xyz - middle);
	vec3 right = normalize(vec3(toward.z, 0.0, -toward.x) + vec3(1e-5, 0.0, 0.0));
	vec3 up = cross(toward, right);
	float column = clamp(round((asin(toward.y) - FIRST_ELEVATION) / ELEVATION_STEP), 0.0, 2.0);
	vec2 in_cell = 0.5 + 0.5 * VERTEX.xy * vec2(half_size.x / half_size.y, -1.0);
	UV = (vec2(column, floor(INSTANCE_CUSTOM.a)) + in_cell) / cells;

	tint = (1.0 - INSTANCE_CUSTOM.rgb) * SHADE;
	crown_normal = mat3(VIEW_MATRIX) * (right * VERTEX.x + 0.5 * toward + vec3(0.0, 0.6 + 0.5 * VERTEX.y, 0.0));
	vec3 offset = right * VERTEX.x * half_size.x + up * VERTEX.y * half_size.y;
	VERTEX = (VIEW_MATRIX * vec4(middle + offset * is_far, 1.0)).xyz;
}

void fragment() {
	vec4 texel = texture(sheet, UV);
	ALBEDO = texel.rgb * tint;
	ALPHA = texel.a;
	ALPHA_SCISSOR_THRESHOLD = 0.5;
	NORMAL = normalize(crown_normal);
	BACKLIGHT = vec3(0.3, 0.33, 0.15);
}
