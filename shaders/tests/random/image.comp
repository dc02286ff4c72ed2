#version 450
// Writes hashes to an image. Only the first workgroup works; their number goes into the hash.
#include "inputs.glsl"

layout(local_size_x = 16) in;
layout(binding = 5, rgba8) uniform image2D target;

void main() {
    ivec2 size = imageSize(target);
    for (int index = int(gl_GlobalInvocationID.x); gl_WorkGroupID.x == 0u && index < size.x * size.y; index += 16) {
        ivec2 place = ivec2(index % size.x, index / size.x);
        uint hash = stir_late(stir_early(stir(seed + gl_NumWorkGroups.x, uint(index))));
        if (MAY_READ && reads_target) {
            hash = stir(hash, imageLoad(target, place));
        }
        if (!leaves_gaps || hash % 3u != 0u) {
            imageStore(target, place, unpackUnorm4x8(hash));
        }
    }
}
