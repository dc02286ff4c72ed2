#version 450
// The glow at a quarter of its size, without what is not light. Each bilinear tap is the mean of 2x2
// pixels, and the taps are weighted 1 3 3 1. The sampler's address modes make the border.

#include "bloom/image.glsl"

#include "bloom/quad.glsl"
#include "bloom/source.glsl"

layout(constant_id = 0) const bool CARRIES_RADIUS = false;
layout(constant_id = 1) const float LARGEST = 65504.0;
layout(constant_id = 2) const bool QUADS_SHARE = false;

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

vec4 tent(vec4 first, vec4 second, vec4 third, vec4 fourth) {
    return (first + fourth + 3.0 * (second + third)) / 8.0;
}

// When quads share, the first tap of each row and column is the neighbour's second.
vec4 row(vec4 u, float v) {
    vec4 second = light_at(u.y, v);
    return tent(QUADS_SHARE ? swapped(second, 0) : light_at(u.x, v), second, light_at(u.z, v), light_at(u.w, v));
}

void main() {
    const vec4 offsets = vec4(-3.0, -1.0, 1.0, 3.0);
    vec2 centre = first_pixel + 4.0 * gl_FragCoord.xy, away = QUADS_SHARE ? quad_away() : vec2(1.0);
    vec4 u = (centre.x + away.x * offsets) * texel.x, v = (centre.y + away.y * offsets) * texel.y;
    vec4 second = row(u, v.y);
    color = tent(QUADS_SHARE ? swapped(second, 1) : row(u, v.x), second, row(u, v.z), row(u, v.w));
    if (!CARRIES_RADIUS) color.a = 0.0;
}
