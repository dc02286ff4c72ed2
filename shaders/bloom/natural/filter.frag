#version 450
// The glow at a quarter or a half of its size, without what is not light, where bilinear taps will do.
// The sampler's address modes make the border.

#include "bloom/image.glsl"

#include "bloom/source.glsl"
#include "bloom/border.glsl"
#include "bloom/quad.glsl"

// The target holds all that the glow can, so this only keeps sums of full floats finite.
const float LARGEST = 1e30;

layout(constant_id = 0) const bool CARRIES_RADIUS = false;
layout(constant_id = 1) const bool ONLY_HALVES = false;
layout(constant_id = 2) const bool QUADS_SHARE = false;
// A software driver would mirror each tap by itself, so there the shader mirrors each row and column.
layout(constant_id = 3) const uint BORDER_X = 1u;
layout(constant_id = 4) const uint BORDER_Y = 1u;
layout(constant_id = 5) const bool IS_EVEN = false;

layout(binding = 0) uniform Image glow;
layout(push_constant) uniform Constants {
    // The pixel at which the first texel starts.
    vec2 first_pixel;
    vec2 texel;
};
layout(location = 0) out vec4 color;

vec4 light_at(float u, float v) {
    vec4 light = tap(glow, vec2(u, v));
    return CARRIES_RADIUS ? valid_glow(light, LARGEST) : vec4(valid_light(light.rgb, LARGEST), 0.0);
}

vec3 coordinates(uint border, vec3 pixels, float scale) {
    vec3 at = pixels * scale;
    return vec3(folded(border, at.x, 1.0), folded(border, at.y, 1.0), folded(border, at.z, 1.0));
}

vec4 tent(vec4 first, vec4 middle, vec4 last) {
    return (first + last) * 0.25 + middle * 0.5;
}

vec4 row(vec3 u, float v) {
    return tent(light_at(u.x, v), light_at(u.y, v), light_at(u.z, v));
}

// The same nine taps from seven. The first row and column of each fragment are also its neighbour's, so
// each of the two takes one of the taps that belong to them both.
vec4 shared_rows(vec3 u, vec3 v, vec2 away) {
    vec4 in_column = light_at(u.x, away.x < 0.0 ? v.y : v.z) * (away.x < 0.0 ? 2.0 : 1.0);
    vec4 in_row = light_at(away.y < 0.0 ? u.y : u.z, v.x) * (away.y < 0.0 ? 2.0 : 1.0);
    vec4 own = 4.0 * light_at(u.y, v.y) + 2.0 * (light_at(u.z, v.y) + light_at(u.y, v.z)) + light_at(u.z, v.z);
    return (own + light_at(u.x, v.x) + (in_column + swapped(in_column, 0, away)) + (in_row + swapped(in_row, 1, away))) / 16.0;
}

// From the innermost of three taps to the outermost. The neighbour's innermost is the fourth of 1 3 3 1.
vec4 with_neighbour(vec4 inner, vec4 middle, vec4 outer, int axis, vec2 away) {
    return (swapped(inner, axis, away) + 3.0 * (inner + middle) + outer) / 8.0;
}

vec4 even_row(vec3 u, float v, vec2 away) {
    return with_neighbour(light_at(u.x, v), light_at(u.y, v), light_at(u.z, v), 0, away);
}

void main() {
    // For a half, two taps weigh the pixels 1 3 3 1. For a quarter, three weigh pairs of pixels 1 2 1,
    // or the quad weighs them 1 3 3 1, which spreads a spark as wide wherever it is.
    // Mesa 22.3 gets a choice between constant vectors wrong when a specialization constant makes it.
    vec3 offsets = vec3(ONLY_HALVES ? -0.75 : -2.0, ONLY_HALVES ? 0.75 : 0.0, 2.0) + (IS_EVEN ? 1.0 : 0.0);
    vec2 centre = first_pixel + (ONLY_HALVES ? 2.0 : 4.0) * gl_FragCoord.xy;
    vec2 away = IS_EVEN ? quad_away() : QUADS_SHARE ? even_quad_away() : vec2(1.0);
    vec3 u = coordinates(BORDER_X, centre.x + away.x * offsets, texel.x);
    vec3 v = coordinates(BORDER_Y, centre.y + away.y * offsets, texel.y);
    if (ONLY_HALVES) color = (light_at(u.x, v.x) + light_at(u.y, v.x) + light_at(u.x, v.y) + light_at(u.y, v.y)) / 4.0;
    else if (IS_EVEN) color = with_neighbour(even_row(u, v.x, away), even_row(u, v.y, away), even_row(u, v.z, away), 1, away);
    else color = QUADS_SHARE ? shared_rows(u, v, away) : tent(row(u, v.x), row(u, v.y), row(u, v.z));
    if (!CARRIES_RADIUS) color.a = 0.0;
}
