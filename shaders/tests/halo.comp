#version 450
// Samples a halo texture at each pixel of a view, as an engine's post shader would. The first layer is read as a 2D texture.

#include "glowgraph.glsl"

layout(binding = 0) uniform sampler2D first;
layout(binding = 1) uniform sampler2DArray layers;
layout(binding = 2) writeonly buffer Pixels { vec4 pixels[]; };
layout(push_constant) uniform Constants {
    glowgraph_halo_numbers numbers;
    uvec2 size;
};

void main() {
    uvec3 id = gl_GlobalInvocationID;
    vec2 uv = (vec2(id.xy) + 0.5) / vec2(size);
    vec3 halo = id.z == 0 ? glowgraph_halo(first, numbers, uv) : glowgraph_halo(layers, numbers, uv, int(id.z));
    pixels[(id.z * size.y + id.y) * size.x + id.x] = vec4(halo, 0.0);
}
