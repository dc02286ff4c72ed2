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

// A slanted streak crosses the halo's texels, and must be a little softer not to show them. So the second pass reads
// this far past each row, and the first draws its rows that much too early.
float past_row() {
    return min(4.0 * abs(packed_strip.x), 0.5);
}
