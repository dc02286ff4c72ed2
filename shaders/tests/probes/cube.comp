#version 450
// Samples a cube in the direction xyz, with the level of detail in w.

#include "probe.glsl"

layout(binding = 0) uniform samplerCube source;

vec4 look(vec4 point) {
    return textureLod(source, point.xyz, point.w);
}
