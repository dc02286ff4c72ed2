// What both passes of a streak are given.

#include "taps.glsl"

layout(push_constant) uniform Constants {
    // The view's corner in the glow, and its size.
    vec4 view;
    vec3 gain;
    // The strip's first column in its image.
    float left;
    // Each channel's, in columns.
    vec3 reach;
    float columns;
    vec2 packed_strip;
};
layout(location = 0) out vec4 color;
