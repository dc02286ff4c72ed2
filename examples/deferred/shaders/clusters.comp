#version 460
// Gives each cluster of the view one bit for each light that reaches it.
#include "common.glsl"
#include "lights.glsl"

layout(local_size_x = 64) in;
layout(binding = 1) readonly buffer Lights { Light lights[]; };
layout(binding = 2) writeonly buffer Clusters { uint clusters[]; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    vec3 cell = vec3(index % CLUSTERS.x, index / CLUSTERS.x % CLUSTERS.y, index / (CLUSTERS.x * CLUSTERS.y));
    vec3 low = vec3(1e30), high = vec3(-1e30);
    for (int corner = 0; corner < 8; corner++) {
        vec3 at = (cell + vec3(corner & 1, corner >> 1 & 1, corner >> 2)) / vec3(CLUSTERS);
        vec3 position = position_at(at.xy, ahead_of_slice(at.z));
        low = min(low, position), high = max(high, position);
    }
    for (uint word = 0u; word < WORDS_PER_CLUSTER; word++) {
        uint bits = 0u;
        for (uint nth = 32u * word; nth < min(32u * word + 32u, uint(lights.length())); nth++) {
            vec3 position = lights[nth].position;
            if (distance(position, clamp(position, low, high)) < lights[nth].range) bits |= 1u << nth % 32u;
        }
        clusters[index * WORDS_PER_CLUSTER + word] = bits;
    }
}
