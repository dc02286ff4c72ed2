#version 450
// Samples a 3D image at xyz, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform sampler3D source;

vec4 look(vec4 point) {
    return textureLod(source, point.xyz, point.w);
}
