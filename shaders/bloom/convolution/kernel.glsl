// Reads a kernel in cells of any size. Wide cells are read from its blocks, so none takes more than about 200 texels.

#include "texels.glsl"

layout(binding = 0) uniform sampler2D kernel;
// Each mip is the kernel added up in larger blocks, down to one.
layout(binding = 1) uniform sampler2D blocks;

// As `kernel_softness` in `layout.rs`.
vec2 kernel_softness(vec2 cell) {
    return min(max(cell, 1.0), 2.0 * abs(cell - 1.0)) * mix(vec2(1.0), vec2(0.5), greaterThan(cell, vec2(1.0)));
}

// What cells of one size are read from.
struct Reader {
    // Of the blocks, or -1 for the kernel itself.
    int mip;
    // In the texels of that.
    vec2 cell;
};

// `cell` is in the kernel's texels.
Reader reader_for(vec2 cell) {
    Reader reader = Reader(-1, cell);
    for (int mip = 0; mip < textureQueryLevels(blocks); mip++) {
        vec2 in_blocks = cell * vec2(textureSize(blocks, mip)) / vec2(textureSize(kernel, 0));
        if (min(in_blocks.x, in_blocks.y) >= 1.5) reader = Reader(mip, in_blocks);
    }
    return reader;
}

vec3 kernel_light(Reader reader, vec2 offset) {
    vec2 softness = kernel_softness(reader.cell);
    if (reader.mip < 0) return light_in_cell(kernel, 0, offset, reader.cell, softness, BRIGHTEST_TEXEL);
    return light_in_cell(blocks, reader.mip, offset, reader.cell, softness, BRIGHTEST_BLOCK);
}

// What makes the sums of the kernel's three channels average 1, with `more` light beside it. A black one gives no halo.
float kernel_scale(float more) {
    float light = brightness(texelFetch(blocks, ivec2(0), textureQueryLevels(blocks) - 1).rgb) + more;
    return light > 1e-30 ? 1.0 / light : 0.0;
}
