// A Gaussian of nine texels along one axis, in five bilinear taps.

#include "bilinear.glsl"
#include "mirror.glsl"
#include "quad.glsl"

layout(constant_id = 0) const int AXIS = 0;
layout(constant_id = 1) const bool CARRIES_RADIUS = false;
layout(constant_id = 2) const bool QUADS_SHARE = false;
layout(constant_id = 3) const bool FILTERS_BY_HAND = false;

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Constants {
    // The near taps' offset and weight, then the far taps'. When quads share, the weights at 1 to 4 texels.
    vec4 taps;
    // The share of the light that stays at this level, for radii from 1/4 to 4.
    float shares[9];
    float edge;
    vec2 last_centre;
    vec2 texel;
};

vec4 tap(float offset) {
    vec2 position = gl_FragCoord.xy;
    if (AXIS == 0) position.x = mirrored(position.x + offset, edge);
    else position.y = mirrored(position.y + offset, edge);
    return bilinear(source, min(position, last_centre) * texel, FILTERS_BY_HAND);
}

vec4 filtered_sum() {
    vec4 sum = tap(0.0) * (1.0 - 2.0 * (taps.y + taps.w));
    return sum + (tap(-taps.x) * taps.y + tap(taps.x) * taps.y) + (tap(-taps.z) * taps.w + tap(taps.z) * taps.w);
}

// The source is already mirrored beyond its far edge.
vec4 texel_at(float offset) {
    return textureLod(source, abs(gl_FragCoord.xy + (AXIS == 0 ? vec2(offset, 0.0) : vec2(0.0, offset))) * texel, 0.0);
}

// The same sum from five texels in place of twenty: those at even distances, which are at odd
// distances from the neighbour in the quad.
vec4 shared_sum() {
    float away = quad_away()[AXIS];
    vec4 far_in = texel_at(-4.0 * away), near_in = texel_at(-2.0 * away), centre = texel_at(0.0);
    vec4 near_out = texel_at(2.0 * away), far_out = texel_at(4.0 * away);
    vec4 even = centre * (1.0 - 2.0 * dot(taps, vec4(1.0))) + (near_in + near_out) * taps.y + (far_in + far_out) * taps.w;
    vec4 odd = (near_in + centre) * taps.x + (far_in + near_out) * taps.z;
    return even + swapped(odd, AXIS);
}

vec4 blurred() {
    vec4 sum = QUADS_SHARE ? shared_sum() : filtered_sum();
    return CARRIES_RADIUS ? sum : vec4(sum.rgb, 0.0);
}
