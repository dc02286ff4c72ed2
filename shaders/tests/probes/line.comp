#version 450
// Samples a 1D image at x, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform sampler1D source;

vec4 look(vec4 point) {
    return textureLod(source, point.x, point.w);
}
