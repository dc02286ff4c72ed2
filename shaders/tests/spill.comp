#version 450
#extension GL_EXT_control_flow_attributes : require
// Keeps 320 values alive in each invocation, so that a compiler with 256 registers has to spill.

layout(local_size_x = 64) in;
layout(binding = 0) coherent buffer Values { vec4 values[]; };

void main() {
    vec4 kept[80];
    [[unroll]] for (uint index = 0u; index < 80u; index++) kept[index] = values[gl_LocalInvocationIndex + index];
    memoryBarrierBuffer();
    [[unroll]] for (uint index = 0u; index < 80u; index++) values[gl_LocalInvocationIndex * 3u + index] = kept[index];
}
