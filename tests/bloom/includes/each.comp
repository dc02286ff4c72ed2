#version 450
// Calls each function of the include for one case: a light, with a radius or a coverage in its alpha.

#include "glowgraph.glsl"

layout(binding = 0) readonly buffer Cases { vec4 cases[]; };
layout(binding = 1) writeonly buffer Results { vec4 results[]; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    vec4 given = cases[index];
    results[3 * index] = glowgraph_glow(given.rgb, given.a);
    results[3 * index + 1] = glowgraph_glow_blended(given.rgb, given.a);
    results[3 * index + 2] = glowgraph_glow_magnitude(given.rgb, given.a);
}
