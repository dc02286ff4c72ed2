#version 450
// Adds 1 to a word, and 2/255 to a texel.

layout(binding = 0) readonly buffer Before { uint before; };
layout(binding = 1) writeonly buffer After { uint after; };
layout(binding = 2) uniform sampler2D source;
layout(binding = 3, rgba8) uniform writeonly image2D target;

void main() {
    after = before + 1u;
    imageStore(target, ivec2(0), texelFetch(source, ivec2(0), 0) + 2.0 / 255.0);
}
