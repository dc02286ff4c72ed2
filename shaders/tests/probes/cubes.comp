#version 450
// Samples the cube w of an array in the direction xyz.

#include "probe.glsl"

layout(binding = 0) uniform samplerCubeArray source;

vec4 look(vec4 point) {
    return textureLod(source, point, 0.0);
}
