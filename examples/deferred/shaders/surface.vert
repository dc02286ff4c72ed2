#version 460
// Places an object for the G-buffer. Each indirect draw names its object as its first instance.
#include "common.glsl"
#include "objects.glsl"

layout(location = 0) in vec3 vertex;
layout(location = 1) in vec3 vertex_normal;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec3 local;
layout(location = 3) flat out vec3 half_size;
layout(location = 4) flat out vec3 colour;
layout(location = 5) flat out uvec2 material_and_seed;

void main() {
    Object object = objects[gl_InstanceIndex];
    position = placed(object, vertex);
    normal = rotated(object.rotation, normalize(vertex_normal / object.half_size));
    local = vertex * object.half_size;
    half_size = object.half_size;
    colour = object.colour;
    material_and_seed = uvec2(object.material, abs(int(object.centre.x * 31.0 + object.centre.z * 7.0)));
    vec3 in_view = to_view(position);
    gl_Position = vec4(in_view.xy, NEAR, in_view.z);
}
