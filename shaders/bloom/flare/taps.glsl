// What the passes that make streaks and ghosts share: one source, read two texels to a bilinear tap.

#include "bloom/source.glsl"

layout(constant_id = 0) const bool FILTERS_BY_HAND = false;
// The largest value that the pass's target holds.
layout(constant_id = 1) const float LARGEST = 65504.0;

layout(binding = 0) uniform Image source;

// `texel` is one over the source's size.
vec3 light_at(vec2 position, vec2 texel) {
    return bilinear(source, position * texel, FILTERS_BY_HAND).rgb;
}

// For two neighbouring texels with these weights: how far past the first their tap lies, and its weight.
vec2 paired(vec2 weights) {
    float weight = weights.x + weights.y;
    return vec2(weights.y / max(weight, 1e-20), weight);
}
