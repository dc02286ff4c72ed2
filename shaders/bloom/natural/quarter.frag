#version 450
// The 2:1 blit and the tent in one pass, for software drivers. A bilinear tap is one texel of the
// half-size image, and each fragment takes nine of the 6x6 that its quad needs.

#include "bloom/source.glsl"
#include "mirror.glsl"
#include "quad.glsl"

layout(constant_id = 0) const bool CARRIES_RADIUS = false;
layout(constant_id = 1) const float LARGEST = 65504.0;

layout(binding = 0) uniform sampler2D glow;
layout(push_constant) uniform Constants {
    vec2 edge;
    vec2 texel;
};
layout(location = 0) out vec4 color;

// The three taps along an axis, from the middle of the quad outwards.
vec3 coordinates(int axis) {
    vec3 at = 4.0 * gl_FragCoord[axis] + quad_away()[axis] * vec3(-1.0, 1.0, 3.0);
    at = vec3(mirrored(at.x, edge[axis]), mirrored(at.y, edge[axis]), mirrored(at.z, edge[axis]));
    return at * texel[axis];
}

vec4 tap(float u, float v) {
    vec4 light = textureLod(glow, vec2(u, v), 0.0);
    return CARRIES_RADIUS ? valid_glow(light, LARGEST) : vec4(valid_light(light.rgb, LARGEST), 0.0);
}

// The kernel 1 3 3 1, whose fourth tap is the neighbour's innermost.
vec4 tent(vec4 inner, vec4 middle, vec4 outer, int axis) {
    return (swapped(inner, axis) + 3.0 * (inner + middle) + outer) / 8.0;
}

vec4 row(vec3 u, float v) {
    return tent(tap(u.x, v), tap(u.y, v), tap(u.z, v), 0);
}

void main() {
    vec3 u = coordinates(0), v = coordinates(1);
    vec4 light = tent(row(u, v.x), row(u, v.y), row(u, v.z), 1);
    color = CARRIES_RADIUS ? light : vec4(light.rgb, 0.0);
}
