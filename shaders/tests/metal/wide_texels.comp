#version 450
// Reads and writes an image of two floats a texel.

layout(binding = 0, rg32f) uniform image2D pairs;

void main() {
    imageStore(pairs, ivec2(0), imageLoad(pairs, ivec2(0)).yxzw);
}
