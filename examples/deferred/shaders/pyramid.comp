#version 460
// All the mips of the depth pyramid at once. Each workgroup reduces a tile of 32 by 32 texels to one.
#include "pyramid.glsl"

layout(binding = 1, r32f) writeonly uniform image2D mips[6];

shared float tile[32][32];

// A texel of any mip lives at the corner of the part of the tile that it covers.
float reduce(int mip, ivec2 texel) {
    ivec2 a = texel << mip, b = a + (1 << mip >> 1);
    return tile[a.y][a.x] = mip == 0 ? farthest_under(ivec2(gl_WorkGroupID) * 32 + texel, imageSize(mips[0]))
                                     : min(min(tile[a.y][a.x], tile[a.y][b.x]), min(tile[b.y][a.x], tile[b.y][b.x]));
}

// This is a macro because only a constant may index the array, short of another device feature.
#define WRITE(mip) \
    for (int side = 32 >> mip, nth = int(gl_LocalInvocationIndex); nth < side * side; nth += 64) { \
        ivec2 texel = ivec2(nth % side, nth / side); \
        imageStore(mips[mip], ivec2(gl_WorkGroupID) * side + texel, vec4(reduce(mip, texel))); \
    } \
    barrier();

void main() {
    WRITE(0) WRITE(1) WRITE(2) WRITE(3) WRITE(4) WRITE(5)
}
