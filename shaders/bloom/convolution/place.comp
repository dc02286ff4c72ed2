#version 450
// The kernel in cells, scaled so that its three channels' sums average 1, as rows that are ready to transform.

#include "kernel.glsl"

layout(binding = 0) uniform sampler2D kernel;
layout(binding = 1) uniform sampler2D blocks;
layout(binding = 2) uniform sampler2D total;
layout(binding = 3, rg32f) uniform writeonly image2DArray planes;
layout(push_constant) uniform Constants {
    // In the texels of the image that is read.
    vec2 cell;
    vec2 softness;
    // The cells on each side of the centre.
    ivec2 reach;
    int points;
    // Whether a cell has so many of the kernel's texels that the blocks stand in for them.
    uint reads_blocks;
    float brightest;
};

vec3 light_at(ivec2 position) {
    vec2 offset = vec2(position - reach);
    if (position.x > 2 * reach.x) return vec3(0.0);
    if (reads_blocks != 0u) return light_in_cell(blocks, offset, cell, softness, brightest);
    return light_in_cell(kernel, offset, cell, softness, brightest);
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (texel.x >= points || texel.y > 2 * reach.y) return;
    // A black kernel gives no halo.
    float light = brightness(texelFetch(total, ivec2(0), 0).rgb), scale = light > 1e-30 ? 1.0 / light : 0.0;
    vec3 real = min(light_at(texel) * scale, 3.0), imaginary = min(light_at(texel + ivec2(points, 0)) * scale, 3.0);
    for (int channel = 0; channel < 3; channel++) {
        imageStore(planes, ivec3(texel, channel), vec4(real[channel], imaginary[channel], 0.0, 0.0));
    }
}
