#version 450
// Samples the layer y of a 1D array at x, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform sampler1DArray source;

vec4 look(vec4 point) {
    return textureLod(source, point.xy, point.w);
}
