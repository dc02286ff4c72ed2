#version 460
// Lists what was visible in the last frame and is still in the frustum.
#include "draws.glsl"

layout(binding = 4) readonly buffer Visibility { uint was_visible[]; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= objects.length()) return;
    vec3 low, high;
    list(index, frame.culls == 0u || (was_visible[index] != 0u && is_in_frustum(objects[index], low, high)));
}
