#version 450
// Works out every coordinate here, which leaves the usual composite no push constant to read:
// lavapipe pays for each of those in each fragment.

#include "composite.glsl"

layout(location = 0) out vec2 view_uv;
layout(location = 1) out vec2 scene_uv;
layout(location = 2) out vec2 halo_uv;

void main() {
    view_uv = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
    scene_uv = scene_origin + view_uv * scene_span;
    halo_uv = view_uv * halo_span;
    gl_Position = vec4(view_uv * 2.0 - 1.0, 0.0, 1.0);
}
