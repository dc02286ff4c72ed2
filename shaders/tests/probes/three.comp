#version 450
// Takes one channel from each of three images.

#include "probe.glsl"

layout(binding = 0) uniform sampler2D sources[3];

vec4 look(vec4 point) {
    return vec4(
        textureLod(sources[0], point.xy, 0.0).r,
        textureLod(sources[1], point.xy, 0.0).r,
        textureLod(sources[2], point.xy, 0.0).r,
        1.0
    );
}
