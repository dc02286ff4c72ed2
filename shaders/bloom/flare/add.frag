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
layout(location = 2) noperspective in vec2 streak_uvs[MOST_STREAKS];
layout(location = 0) out vec4 color;

void main() {
    vec3 flare = vec3(0.0);
    if (HAS_GHOSTS) flare = bilinear(ghosts, ghost_uv, FILTERS_GHOSTS_BY_HAND).rgb;
    for (int nth = 0; nth < STREAKS; nth++) flare += bilinear(streaks, streak_uvs[nth], FILTERS_STREAKS_BY_HAND).rgb;
    vec3 sum = fetch(halo, ivec2(gl_FragCoord.xy)).rgb + flare * gain;
    // Only half floats overflow with light that a scene may really have, whose hue must then be kept.
    color = vec4(LARGEST > 65504.0 ? min(sum, LARGEST) : held_to(sum, LARGEST), 0.0);
}
