#version 450
// A triangle over the viewport that carries a hash of what the vertex stage can read.
#include "inputs.glsl"

layout(location = 0) in uint word;
layout(location = 0) flat out uint hash;

void main() {
    hash = stir_early(stir(stir(seed, word), uint(gl_VertexIndex + 16 * gl_InstanceIndex)));
    int vertex = gl_VertexIndex % 3;
    gl_Position = vec4(vertex == 1 ? 3.0 : -1.0, vertex == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
