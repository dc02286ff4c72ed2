#version 450
// Transforms lines that are too long for shared memory, in an image.

layout(binding = 3, rg32f) uniform coherent image2DArray workspace;

#include "transform.glsl"

ivec3 in_workspace(int point) {
    return ivec3(point, gl_WorkGroupID.xy);
}

vec2 get(int point) {
    return imageLoad(workspace, in_workspace(point)).xy;
}

void put(int point, vec2 value) {
    imageStore(workspace, in_workspace(point), vec4(value, 0.0, 0.0));
}

void wait_for_line() {
    memoryBarrierImage();
    barrier();
}
