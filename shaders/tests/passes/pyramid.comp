#version 450
// Writes all three mips of the farthest depth in a row of four texels.

layout(binding = 0) uniform sampler2D depth;
layout(binding = 1, r32f) uniform writeonly image2D mips[3];

void main() {
    vec4 row;
    for (int x = 0; x < 4; x++) {
        row[x] = texelFetch(depth, ivec2(x, 0), 0).r;
        imageStore(mips[0], ivec2(x, 0), vec4(row[x]));
    }
    vec2 halves = max(row.xz, row.yw);
    imageStore(mips[1], ivec2(0, 0), vec4(halves.x));
    imageStore(mips[1], ivec2(1, 0), vec4(halves.y));
    imageStore(mips[2], ivec2(0, 0), vec4(max(halves.x, halves.y)));
}
