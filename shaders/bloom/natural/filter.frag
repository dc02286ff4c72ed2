#version 450
// The glow at a quarter or a half of its size, without what is not light, where bilinear taps will do.
// The sampler's address modes make the border.

#include "bloom/image.glsl"

#include "bloom/quad.glsl"
#include "bloom/source.glsl"
#include "border.glsl"

layout(constant_id = 0) const bool CARRIES_RADIUS = false;
layout(constant_id = 1) const float LARGEST = 65504.0;
layout(constant_id = 2) const bool ONLY_HALVES = false;
layout(constant_id = 3) const bool QUADS_SHARE = false;
// A software driver would mirror each tap by itself, so there the shader mirrors each row and column.
layout(constant_id = 4) const uint BORDER_X = 1u;
layout(constant_id = 5) const uint BORDER_Y = 1u;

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

vec4 coordinates(uint border, vec4 pixels, float scale) {
    vec4 at = pixels * scale;
    return vec4(folded(border, at.x, 1.0), folded(border, at.y, 1.0), folded(border, at.z, 1.0), folded(border, at.w, 1.0));
}

vec4 tent(vec4 first, vec4 second, vec4 third, vec4 fourth) {
    return (first + fourth + 3.0 * (second + third)) / 8.0;
}

// When quads share, the first tap of each row and column is the neighbour's second.
vec4 row(vec4 u, float v) {
    vec4 second = light_at(u.y, v);
    return tent(QUADS_SHARE ? swapped(second, 0) : light_at(u.x, v), second, light_at(u.z, v), light_at(u.w, v));
}

void main() {
    // For a half, two taps weigh the pixels 1 3 3 1. For a quarter, four taps do that to pairs of pixels.
    vec4 offsets = ONLY_HALVES ? vec4(-0.75, 0.75, 0.0, 0.0) : vec4(-3.0, -1.0, 1.0, 3.0);
    vec2 centre = first_pixel + (ONLY_HALVES ? 2.0 : 4.0) * gl_FragCoord.xy, away = QUADS_SHARE ? quad_away() : vec2(1.0);
    vec4 u = coordinates(BORDER_X, centre.x + away.x * offsets, texel.x);
    vec4 v = coordinates(BORDER_Y, centre.y + away.y * offsets, texel.y);
    if (ONLY_HALVES) {
        color = (light_at(u.x, v.x) + light_at(u.y, v.x) + light_at(u.x, v.y) + light_at(u.y, v.y)) / 4.0;
    } else {
        vec4 second = row(u, v.y);
        color = tent(QUADS_SHARE ? swapped(second, 1) : row(u, v.x), second, row(u, v.z), row(u, v.w));
    }
    if (!CARRIES_RADIUS) color.a = 0.0;
}
