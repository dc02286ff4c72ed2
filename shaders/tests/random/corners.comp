#version 450
// Writes a triangle, at a whole distance that is a hash of a buffer.
#include "stir.glsl"

layout(binding = 0) readonly buffer Words { uint words[]; };
layout(binding = 1) writeonly buffer Corners { float corners[9]; };
layout(push_constant) uniform Constants { uint seed; };

void main() {
    float z = float(1u + stir(seed, words[seed % uint(words.length())]) % 200u);
    corners = float[](0.0, -1.0, z, 1.0, -1.0, z, 0.5, 1.0, z);
}
