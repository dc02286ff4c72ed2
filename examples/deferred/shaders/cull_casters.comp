#version 460
// Lists the objects that can cast a shadow from one light.
#include "draws.glsl"
#include "lights.glsl"

layout(constant_id = 1) const uint LIGHT = 0u;

layout(binding = 4) readonly buffer Lights { Light lights[]; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= objects.length()) return;
    Object object = objects[index];
    float radius = length(object.half_size);
    bool is_near;
    if (LIGHT == MOON) {
        mat4 widest = frame.cascades[CASCADES - 1];
        vec2 at = abs((widest * vec4(object.centre, 1.0)).xy);
        is_near = max(at.x, at.y) < 1.0 + radius * length(transpose(widest)[0].xyz);
    } else {
        is_near = distance(object.centre, lights[LIGHT].position) < radius + lights[LIGHT].range;
    }
    list(index, is_near && (object.material == PAINT || object.material == FACADE));
}
