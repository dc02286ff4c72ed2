#version 450
// Spreads the vertex shader's hash over the attachment, and reads nothing itself.
#include "stir.glsl"

layout(location = 0) flat in uint hash;
layout(location = 0) out vec4 color;

void main() {
    color = unpackUnorm4x8(stir(hash, uint(gl_FragCoord.x) + 64u * uint(gl_FragCoord.y)));
}
