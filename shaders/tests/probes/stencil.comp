#version 450
// Reads the stencil value at xy.

#include "probe.glsl"

layout(binding = 0) uniform usampler2D source;

vec4 look(vec4 point) {
    return vec4(textureLod(source, point.xy, 0.0).r) / 255.0;
}
