#version 450
// What each frame needs of a kernel beside its spectrum: the three texels of its core, and then the gain that makes up
// for light that was cut off. One workgroup does it all.

#include "bloom/source.glsl"
#include "centre.glsl"
#include "workgroup.glsl"

layout(binding = 0) uniform sampler2D near_sums;
layout(binding = 1) uniform sampler2D far_sums;
layout(binding = 2) uniform sampler2D centre;
layout(binding = 3, rgba32f) uniform writeonly image2D summary;
layout(push_constant) uniform Constants {
    int near_rows;
    int far_rows;
    uint has_core;
    // Light that is cut off may leave through an open border.
    uint is_open;
};

vec4 of_core(int texel) {
    return has_core != 0u ? texelFetch(centre, ivec2(texel, CORE_ROW), 0) : vec4(0.0);
}

void main() {
    int first = int(gl_LocalInvocationID.x), stride = int(gl_WorkGroupSize.x);
    float sum = 0.0;
    for (int row = first; row < near_rows; row += stride) sum += texelFetch(near_sums, ivec2(0, row), 0).r;
    for (int row = first; row < far_rows; row += stride) sum += texelFetch(far_sums, ivec2(0, row), 0).r;
    float kept = sum_of_all(vec3(sum)).r + brightness(of_core(0).rgb);
    float gain = is_open != 0u ? 1.0 : kept > 1e-30 ? 1.0 / kept : 0.0;
    if (first < 3) imageStore(summary, ivec2(first, 0), of_core(first) * (first == 0 ? vec4(vec3(gain), 1.0) : vec4(1.0)));
    if (first == 3) imageStore(summary, ivec2(3, 0), vec4(gain));
}
