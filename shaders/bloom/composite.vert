#version 450
// Works out every coordinate here, which leaves the usual composite no push constant to read:
// lavapipe pays for each of those in each fragment.

#include "composite.glsl"
#include "cover.glsl"
#include "packed_size.glsl"

layout(location = 0) out vec2 dirt_uv;
layout(location = 1) out vec2 scene_uv;
layout(location = 2) out vec2 halo_uv;
layout(location = 3) out vec2 halo_position;
layout(location = 4) out vec2 view_position;
layout(location = 5) flat out vec2 halo_texel;
layout(location = 6) flat out vec2 target_texel;
layout(location = 7) flat out vec2 last_pixel;
layout(location = 8) flat out vec4 halo_bounds;
layout(location = 9) flat out vec2 scene_texel;

void main() {
    vec2 view_uv = covering_corner(), halo = unpacked(halo_size), view = unpacked(view_size);
    dirt_uv = dirt_rect.xy + view_uv * dirt_rect.zw;
    scene_uv = scene_rect.xy + view_uv * scene_rect.zw;
    halo_uv = halo_rect.xy + view_uv * halo_rect.zw;
    halo_position = halo_uv * halo;
    view_position = view_uv * view;
    halo_texel = 1.0 / halo, target_texel = 1.0 / vec2(unpacked(target_size));
    scene_texel = scene_rect.zw / view;
    last_pixel = view - 0.5;
    halo_bounds = vec4(halo_rect.xy, halo_rect.xy + halo_rect.zw) * halo.xyxy + vec2(0.01, -0.01).xxyy;
    gl_Position = vec4(view_uv * 2.0 - 1.0, 0.0, 1.0);
}
