#version 450
// The widest levels, weighed and added up at the size of the first of them.

#include "bloom/image.glsl"

#include "tiles.glsl"

layout(constant_id = 0) const float TAP_MARGIN = 0.0;
layout(constant_id = 1) const bool FILTERS_BY_HAND = false;

const int MOST_TILES = 6;

layout(binding = 0) uniform Image tiles;
layout(push_constant) uniform Constants {
    // The frame's corner and size, in the target's texels.
    vec4 frame;
    vec2 texel;
    int count;
    float gains[3 * MOST_TILES];
};
layout(location = 0) out vec4 color;

vec3 light_at(float u, float v) {
    return bilinear(tiles, vec2(u, v), FILTERS_BY_HAND).rgb;
}

// A quadratic B-spline in four bilinear taps. One tap would leave creases across a tile's large texels.
vec3 enlarged(int tile, float left) {
    vec2 position = (gl_FragCoord.xy - frame.xy) / tile_scale(tile) + TILE_APRON;
    vec2 centre = floor(position) + 0.5, past = position - centre;
    vec2 before = 0.5 * (0.5 - past) * (0.5 - past), after = 0.5 * (0.5 + past) * (0.5 + past);
    // Each tap takes one outer texel, and half of the middle one's weight.
    vec2 weight_after = 0.5 * (1.0 - before + after);
    vec2 first = vec2(0.5 + TAP_MARGIN), last = tile_size(tile, frame.zw) - first;
    vec2 low = (clamp(centre - before / (1.0 - weight_after), first, last) + vec2(left, 0.0)) * texel;
    vec2 high = (clamp(centre + after / weight_after, first, last) + vec2(left, 0.0)) * texel;
    vec3 top = mix(light_at(low.x, low.y), light_at(high.x, low.y), weight_after.x);
    vec3 bottom = mix(light_at(low.x, high.y), light_at(high.x, high.y), weight_after.x);
    return mix(top, bottom, weight_after.y);
}

void main() {
    vec3 sum = vec3(0.0);
    float left = 0.0;
    for (int tile = 0; tile < MOST_TILES; tile++) {
        if (tile < count) sum += enlarged(tile, left) * vec3(gains[3 * tile], gains[3 * tile + 1], gains[3 * tile + 2]);
        left += tile_size(tile, frame.zw).x;
    }
    color = vec4(min(sum, 1e30), 0.0);
}
