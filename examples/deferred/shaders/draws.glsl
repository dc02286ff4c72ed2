// What the culling shaders share: one invocation for each object, and the list that they fill.
#include "common.glsl"
#include "objects.glsl"

layout(local_size_x = 64) in;
layout(constant_id = 0) const bool IS_COMPACT = false;

struct Command {
    uint index_count, instance_count, first_index, vertex_offset, first_instance;
};

layout(binding = 2) writeonly buffer Commands { Command commands[]; };
layout(binding = 3) buffer Count { uint count; };

void list(uint index, bool is_drawn) {
    uint slot = is_drawn ? atomicAdd(count, 1u) : 0u;
    if (is_drawn || !IS_COMPACT) {
        Object object = objects[index];
        commands[IS_COMPACT ? slot : index] = Command(object.index_count, uint(is_drawn), object.first_index, 0u, index);
    }
}

// Tests an object's box against the frustum. `low` and `high` bound its uv and its distance ahead, but the uv
// means nothing unless all of it is beyond the near plane.
bool is_in_frustum(Object object, out vec3 low, out vec3 high) {
    low = vec3(1e30), high = vec3(-1e30);
    vec4 inside = vec4(-1.0);
    for (int corner = 0; corner < 8; corner++) {
        vec3 at = to_view(placed(object, vec3(corner & 1, corner >> 1 & 1, corner >> 2) * 2.0 - 1.0));
        inside = max(inside, at.z + vec4(at.xy, -at.xy));
        vec3 seen = vec3(uv_of(vec3(at.xy, max(at.z, NEAR))), at.z);
        low = min(low, seen), high = max(high, seen);
    }
    return high.z >= NEAR && all(greaterThanEqual(inside, vec4(0.0)));
}
