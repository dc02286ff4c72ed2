#version 450
// Compares z with the depth at xy.

#include "probe.glsl"

layout(binding = 0) uniform sampler2DShadow source;

vec4 look(vec4 point) {
    return vec4(textureLod(source, point.xyz, 0.0));
}
