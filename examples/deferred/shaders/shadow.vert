#version 460
// Draws into each cascade of the moon, or into each face of a lamp's cube.
#extension GL_EXT_multiview : require
#include "common.glsl"
#include "lights.glsl"
#include "objects.glsl"

layout(constant_id = 0) const uint LIGHT = 0u;

// A pass that draws only one view says here which that is.
layout(push_constant) uniform Views { int first_view; };

layout(binding = 2) readonly buffer Lights { Light lights[]; };
layout(location = 0) in vec3 vertex;
layout(location = 1) in vec3 normal;

void main() {
    vec3 position = placed(objects[gl_InstanceIndex], vertex);
    int view = first_view + gl_ViewIndex;
    if (LIGHT == MOON) {
        gl_Position = frame.cascades[view] * vec4(position, 1.0);
        return;
    }
    // This is Vulkan's table of cube faces.
    vec3 r = position - lights[LIGHT].position;
    float s = view % 2 == 0 ? 1.0 : -1.0;
    vec3 face = view < 2 ? vec3(-s * r.z, -r.y, s * r.x)
              : view < 4 ? vec3(r.x, s * r.z, s * r.y) : vec3(s * r.x, -r.y, s * r.z);
    gl_Position = vec4(face.xy, LAMP_NEAR, face.z);
}
