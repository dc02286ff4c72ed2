#version 450
// Samples a 2D image at xy, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform sampler2D source;

vec4 look(vec4 point) {
    return textureLod(source, point.xy, point.w);
}
