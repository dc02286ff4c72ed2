#version 450
// Samples a 2D image at xy, for a pixel that covers z of its width and w of its height.

#include "probe.glsl"

layout(binding = 0) uniform sampler2D source;

vec4 look(vec4 point) {
    return textureGrad(source, point.xy, vec2(point.z, 0.0), vec2(0.0, point.w));
}
