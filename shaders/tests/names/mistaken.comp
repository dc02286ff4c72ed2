#version 450
// Stores the last member of a block of 80 bytes to an image of half floats.

layout(binding = 0) uniform Camera { mat4 matrix; vec4 tint; } camera;
layout(binding = 1, rgba16f) uniform writeonly image2D target;

void main() {
    imageStore(target, ivec2(0), camera.tint);
}
