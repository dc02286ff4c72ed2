#version 450
// Reverses four texels, from one texel buffer to another.

layout(binding = 0) uniform samplerBuffer source;
layout(binding = 1, rgba8) uniform writeonly imageBuffer target;

void main() {
    int texel = int(gl_GlobalInvocationID.x);
    imageStore(target, 3 - texel, texelFetch(source, texel));
}
