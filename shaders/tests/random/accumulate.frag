#version 450
// Adds hashes into a buffer, with no attachment.
#include "inputs.glsl"

layout(binding = 5) buffer Target { uint target[]; };
layout(location = 0) flat in uint early;

void main() {
    uint hash = stir_late(stir(early, uint(gl_FragCoord.x) + 64u * uint(gl_FragCoord.y)));
    atomicAdd(target[hash % 12u], hash);
}
