#version 450
// Copies a halo texel by texel, into a format that may hold less.

#include "image.glsl"

#include "source.glsl"

layout(constant_id = 0) const float LARGEST = 65504.0;

layout(binding = 0) uniform Image halo;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(held_to(fetch(halo, ivec2(gl_FragCoord.xy)).rgb, LARGEST), 0.0);
}
