#version 450
// The halo, plus the streaks and the ghosts.

#include "bloom/image.glsl"

#include "bloom/source.glsl"
#include "strip.glsl"

layout(constant_id = 0) const int STREAKS = 0;
// The largest value that the target holds.
layout(constant_id = 1) const float LARGEST = 65504.0;
layout(constant_id = 2) const bool HAS_GHOSTS = false;
layout(constant_id = 3) const bool FILTERS_STREAKS_BY_HAND = false;
layout(constant_id = 4) const bool FILTERS_GHOSTS_BY_HAND = false;

layout(binding = 0) uniform Image halo;
layout(binding = 1) uniform Image streaks;
layout(binding = 2) uniform Image ghosts;
layout(push_constant) uniform Constants {
    // Where the view lies in the ghosts, from 0 to 1, and in the halo, in texels. Each is a corner and a size.
    vec4 ghost_rect;
    vec4 view;
    vec3 gain;
    float strip_width;
    vec2 strips[8];
};
layout(location = 0) out vec4 color;

void main() {
    vec2 position = gl_FragCoord.xy - view.xy, texel = 1.0 / size_of(streaks);
    vec3 flare = vec3(0.0);
    if (HAS_GHOSTS) flare = bilinear(ghosts, ghost_rect.xy + ghost_rect.zw * position / view.zw, FILTERS_GHOSTS_BY_HAND).rgb;
    for (int nth = 0; nth < STREAKS; nth++) {
        Strip strip = strip_of(strips[nth], view.zw);
        vec2 at = to_strip(strip, strip.is_steep ? position.yx : position) + vec2(float(nth) * strip_width, 0.0);
        flare += bilinear(streaks, at * texel, FILTERS_STREAKS_BY_HAND).rgb;
    }
    color = vec4(held_to(fetch(halo, ivec2(gl_FragCoord.xy)).rgb + flare * gain, LARGEST), 0.0);
}
