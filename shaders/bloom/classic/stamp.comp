#version 450
// Writes each emitter's radius to every texel within that radius. The largest wins, in any order.

#define LAYER gl_GlobalInvocationID.z
#include "bloom/image.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform Image glow;
layout(binding = 1, r32ui) uniform IntegerStorage radii;
layout(push_constant) uniform Constants {
    float texels_per_magnitude;
};

// Bounds the work of one invocation.
const float LARGEST_RADIUS = 96.0;

int radius_at(ivec2 texel) {
    return int(min(fetch(glow, texel).a * texels_per_magnitude, LARGEST_RADIUS) + 0.5);
}

void main() {
    ivec2 centre = ivec2(gl_GlobalInvocationID.xy), last = imageSize(radii).xy - 1;
    if (any(greaterThan(centre, last))) return;
    int radius = radius_at(centre);
    if (radius == 0) return;

    // A neighbour with at least this radius is nearer to every texel on its side, and stamps them
    // for us. So the inside of a lamp writes one texel each, and only its outline does real work.
    ivec2 low = max(centre - radius, 0), high = min(centre + radius, last);
    for (int axis = 0; axis < 2; axis++) {
        ivec2 along = ivec2(axis == 0, axis == 1);
        if (radius_at(max(centre - along, 0)) >= radius) low[axis] = centre[axis];
        if (radius_at(min(centre + along, last)) >= radius) high[axis] = centre[axis];
    }
    for (int y = low.y; y <= high.y; y++) {
        for (int x = low.x; x <= high.x; x++) {
            ivec2 away = ivec2(x, y) - centre;
            if (away.x * away.x + away.y * away.y <= radius * radius) imageAtomicMax(radii, TEXEL(ivec2(x, y)), uint(radius));
        }
    }
}
