#version 450
// Transforms lines that are too long for shared memory, in an image. Each part of a number has a layer of its own,
// because one float is the widest texel that every Metal device can both read and write.

layout(binding = 3, r32f) uniform coherent image2DArray workspace;

#include "transform.glsl"

ivec3 in_workspace(int point, uint part) {
    return ivec3(point, gl_WorkGroupID.x, 2u * gl_WorkGroupID.y + part);
}

vec2 get(int point) {
    return vec2(imageLoad(workspace, in_workspace(point, 0u)).x, imageLoad(workspace, in_workspace(point, 1u)).x);
}

void put(int point, vec2 value) {
    imageStore(workspace, in_workspace(point, 0u), value.xxxx);
    imageStore(workspace, in_workspace(point, 1u), value.yyyy);
}

void wait_for_line() {
    memoryBarrierImage();
    barrier();
}
