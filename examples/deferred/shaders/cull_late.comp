#version 460
// Tests every object against the depth pyramid, and lists those that the early phase missed.
#include "draws.glsl"

// How many texels one tap covers along each axis.
layout(constant_id = 1) const int REACH = 1;

layout(binding = 4) buffer Visibility { uint was_visible[]; };
layout(binding = 5) uniform sampler2D pyramid;

bool is_hidden(vec3 low, vec3 high) {
    if (low.z <= NEAR) return false;
    // The margins allow for the rasterizer's rounding.
    vec2 from = clamp(low.xy - 0.5 / frame.size, 0.0, 1.0), to = clamp(high.xy + 0.5 / frame.size, 0.0, 1.0);
    float nearest = 1.001 * NEAR / low.z;

    // At this mip the box spans no more than three texels, unless the pyramid has run out of mips.
    vec2 texels = (to - from) * vec2(textureSize(pyramid, 0));
    int mip = min(int(log2(max(max(texels.x, texels.y), 1.0))), textureQueryLevels(pyramid) - 1);
    vec2 size = vec2(textureSize(pyramid, 0) >> mip);
    ivec2 first = ivec2(from * size), last = ivec2(to * size);
    for (int y = first.y; y <= last.y; y += REACH) {
        for (int x = first.x; x <= last.x; x += REACH) {
            if (textureLod(pyramid, (vec2(x, y) + 0.5 * float(REACH)) / size, float(mip)).x <= nearest) return false;
        }
    }
    return true;
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= objects.length()) return;
    vec3 low, high;
    bool is_visible = is_in_frustum(objects[index], low, high) && !is_hidden(low, high);
    list(index, is_visible && was_visible[index] == 0u);
    was_visible[index] = uint(is_visible);
}
