#version 450
// Where the ghosts and each streak are read. That changes evenly across the halo, so the fragments only interpolate it.

#include "bloom/cover.glsl"
#include "strip.glsl"

layout(push_constant) uniform Constants {
    // Where the view lies in the ghosts, from 0 to 1, and in the halo's texels that are drawn. Each is a corner and a size.
    vec4 ghost_rect;
    vec4 view;
    vec3 gain;
    float strip_width;
    vec2 strips[MOST_STREAKS];
    vec2 drawn;
    vec2 streaks_texel;
} constants;

layout(location = 0) flat out vec3 gain;
layout(location = 1) noperspective out vec2 ghost_uv;
layout(location = 2) flat out vec2 streaks_texel;
layout(location = 3) noperspective out vec2 in_streaks[MOST_STREAKS];

void main() {
    vec2 corner = covering_corner(), position = corner * constants.drawn - constants.view.xy;
    gain = constants.gain, streaks_texel = constants.streaks_texel;
    ghost_uv = constants.ghost_rect.xy + constants.ghost_rect.zw * position / constants.view.zw;
    for (int nth = 0; nth < MOST_STREAKS; nth++) {
        Strip strip = strip_of(constants.strips[nth], constants.view.zw);
        vec2 at = to_strip(strip, strip.is_steep ? position.yx : position);
        in_streaks[nth] = at + vec2(float(nth) * constants.strip_width, 0.0);
    }
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
}
