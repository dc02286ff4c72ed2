#version 450
// Adds an image up in blocks, one for each texel of the target.

#include "texels.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D source;
layout(binding = 1, rgba32f) uniform writeonly image2D blocks;
layout(push_constant) uniform Constants {
    // In the source's texels.
    vec2 block;
    uint reads_blocks;
};

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy), count = imageSize(blocks);
    if (any(greaterThanEqual(texel, count))) return;
    vec2 offset = vec2(texel) - 0.5 * vec2(count - 1);
    float brightest = reads_blocks != 0u ? BRIGHTEST_BLOCK : BRIGHTEST_TEXEL;
    imageStore(blocks, texel, vec4(light_in_cell(source, 0, offset, block, vec2(0.0), brightest), 0.0));
}
