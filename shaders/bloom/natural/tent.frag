#version 450
// Half size to quarter size with the kernel 1 3 3 1, which keeps a spark's centre where it was.
// Nothing that is not light gets past this pass.

#include "bloom/source.glsl"
#include "average.glsl"
#include "bilinear.glsl"
#include "mirror.glsl"

layout(constant_id = 0) const bool TAMES_FIREFLIES = false;
layout(constant_id = 1) const bool CARRIES_RADIUS = false;
layout(constant_id = 2) const bool FILTERS_BY_HAND = false;

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Constants {
    vec2 edge;
    vec2 last_centre;
    vec2 texel;
    float firefly_limit;
    float largest;
};
layout(location = 0) out vec4 color;

vec2 coordinates(vec2 position) {
    return min(vec2(mirrored(position.x, edge.x), mirrored(position.y, edge.y)), last_centre) * texel;
}

vec4 tap(float u, float v) {
    vec4 glow = bilinear(source, vec2(u, v), FILTERS_BY_HAND);
    return CARRIES_RADIUS ? valid_glow(glow, largest) : vec4(valid_light(glow.rgb, largest), 0.0);
}

void main() {
    vec2 low = coordinates(2.0 * gl_FragCoord.xy - 0.75), high = coordinates(2.0 * gl_FragCoord.xy + 0.75);
    color = average(tap(low.x, low.y), tap(high.x, low.y), tap(low.x, high.y), tap(high.x, high.y), TAMES_FIREFLIES, firefly_limit);
}
