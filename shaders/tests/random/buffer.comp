#version 450
// Writes hashes to a buffer, or indirect commands and indices that depend on them.
#include "inputs.glsl"

layout(local_size_x = 16) in;
layout(binding = 5) buffer Target { uint target[]; };

// An indexed draw, a dispatch, and the draw's three indices.
const uint COMMANDS[11] = uint[](3, 1, 8, 0, 0, 1, 1, 1, 0, 1, 2);

void main() {
    for (uint index = gl_GlobalInvocationID.x; gl_WorkGroupID.x == 0u && index < target.length(); index += 16u) {
        bool is_command = writes_commands && index < 11u;
        uint hash = stir_late(stir_early(stir(seed + gl_NumWorkGroups.x, is_command ? 0u : index)));
        if (MAY_READ && reads_target) {
            hash = stir(hash, target[index]);
        }
        if (is_command) {
            target[index] = COMMANDS[index] + (index >= 8u ? hash % 4u * 3u : index % 4u == 1u ? hash % 2u : 0u);
        } else if (!leaves_gaps || hash % 3u != 0u) {
            target[index] = hash;
        }
    }
}
