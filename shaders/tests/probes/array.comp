#version 450
// Samples the layer z of an array at xy, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform sampler2DArray source;

vec4 look(vec4 point) {
    return textureLod(source, point.xyz, point.w);
}
