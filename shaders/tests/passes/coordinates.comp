#version 450
// Stores each texel's own coordinates in a 3D image.

layout(binding = 0, rgba8) uniform writeonly image3D target;

void main() {
    imageStore(target, ivec3(gl_WorkGroupID), vec4(gl_WorkGroupID, 255.0) / 255.0);
}
