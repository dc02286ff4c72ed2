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

layout(location = 0) flat in vec3 gain;
layout(location = 1) noperspective in vec2 ghost_uv;
layout(location = 2) flat in vec2 streaks_texel;
layout(location = 3) noperspective in vec2 in_streaks[MOST_STREAKS];
layout(location = 0) out vec4 color;

// Across the rows, a quadratic B-spline in two taps. One tap would bead a slanted streak like a rope.
vec3 streak_at(vec2 position) {
    float middle = floor(position.y) + 0.5;
    vec2 towards = 0.5 + vec2(-1.0, 1.0) * (position.y - middle), rows = middle + vec2(-1.0, 1.0) * towards * towards / (0.5 + towards);
    vec3 above = bilinear(streaks, vec2(position.x, rows.x) * streaks_texel, FILTERS_STREAKS_BY_HAND).rgb;
    return mix(above, bilinear(streaks, vec2(position.x, rows.y) * streaks_texel, FILTERS_STREAKS_BY_HAND).rgb, 0.25 + 0.5 * towards.y);
}

void main() {
    vec3 flare = vec3(0.0);
    if (HAS_GHOSTS) flare = bilinear(ghosts, ghost_uv, FILTERS_GHOSTS_BY_HAND).rgb;
    for (int nth = 0; nth < STREAKS; nth++) flare += streak_at(in_streaks[nth]);
    vec3 sum = fetch(halo, ivec2(gl_FragCoord.xy)).rgb + flare * gain;
    // Only half floats overflow with light that a scene may really have, whose hue must then be kept.
    color = vec4(LARGEST > 65504.0 ? min(sum, LARGEST) : held_to(sum, LARGEST), 0.0);
}
