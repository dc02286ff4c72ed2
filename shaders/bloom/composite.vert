#version 450
// Works out every coordinate here, which leaves the usual composite no push constant to read:
// lavapipe pays for each of those in each fragment.

#include "composite.glsl"
#include "cover.glsl"

layout(location = 0) out vec2 view_uv;
layout(location = 1) out vec2 scene_uv;
layout(location = 2) out vec2 halo_uv;
layout(location = 3) out vec2 mask_uv;
layout(location = 4) out vec2 halo_position;
layout(location = 5) flat out vec2 halo_texel;

void main() {
    view_uv = covering_corner();
    scene_uv = scene_rect.xy + view_uv * scene_rect.zw;
    halo_uv = halo_rect.xy + view_uv * halo_rect.zw;
    halo_position = halo_uv * halo_size;
    halo_texel = 1.0 / halo_size;
    mask_uv = mask_rect.xy + view_uv * mask_rect.zw;
    gl_Position = vec4(view_uv * 2.0 - 1.0, 0.0, 1.0);
}
