#version 450
// Copies of the blurred lamps, scaled through the lens's centre, and a ring around it.
// Positions are in the source's texels from that centre.

#include "bloom/image.glsl"

#include "bloom/quad.glsl"
#include "bloom/smooth.glsl"
#include "grid.glsl"
#include "taps.glsl"

layout(constant_id = 2) const int COUNT = 1;
layout(constant_id = 3) const bool HAS_TWO_EYES = false;

// Each ghost's scale at a spacing of 1, beyond the least. A negative one lies across the centre from its lamp.
// They are uneven, as a real lens's are.
const float SCALES[8] = {-1.0, -0.04, 0.3, -2.1, -0.45, 1.9, -1.5, -3.1};
// A smaller ghost would be only a few of the target's texels wide.
const float LEAST_SCALE = 0.4;
// The ring is this many times thinner than the ghost of its lamp.
const float RING_SQUEEZE = 3.0;

layout(push_constant) uniform Constants {
    // From the view's middle.
    vec2 lens_center;
    // The grid's size without its margins, in twice 16 bits.
    uint size;
    float spacing;
    float fringe;
    float ring_gain;
    float ring_radius;
    // Of the source's blur.
    float radius;
    float gains[3 * 8];
};
// Across the grid, with one of its texels on each side.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

// In the grid's texels: the lens's centre, and the size with the margins.
vec2 centre, whole, texel;

// The two outermost texels on each side are black.
vec3 lamps_at(vec2 position) {
    return smooth_tap(source, centre + position, texel, vec4(vec2(1.0), whole - 1.01), FILTERS_BY_HAND);
}

vec3 soft_lamps_at(vec2 position) {
    vec2 at = (centre + position) / float(SOFT_TEXEL), inside = clamp(at, vec2(0.5), whole / float(SOFT_TEXEL) - 0.5);
    return light_at(inside + vec2(whole.x, 0.0), texel) * max(1.0 - distance(at, inside), 0.0);
}

bool is_in_source(vec2 position, float room) {
    return all(lessThan(abs(centre + position - 0.5 * whole), 0.5 * whole + room));
}

// Red and blue are read a little apart, and green lies between them.
vec3 fringed(vec3 for_red, vec3 for_blue) {
    return vec3(for_red.r, 0.5 * (for_red.g + for_blue.g), for_blue.b);
}

vec3 ghost(vec2 position, float scale, float split) {
    vec3 red = lamps_at(position * ((1.0 - split) / scale)), blue = lamps_at(position * ((1.0 + split) / scale));
    // A ghost has the same light at any size.
    return fringed(red * (1.0 - split) * (1.0 - split), blue * (1.0 + split) * (1.0 + split)) / (scale * scale);
}

// Each lamp lights an arc across the centre from it. The further out the lamp is, the further out its arc lies.
vec3 ring(vec2 position) {
    float distance = max(length(position), 1e-3), blur = radius, split = 0.8 * fringe * blur;
    // How far from the centre the lamps are that light this place in red, and in blue.
    vec2 lamps = max(RING_SQUEEZE * (distance - ring_radius) + vec2(-split, split), 0.0);
    vec2 inwards = distance > 1e-3 ? -position / distance : vec2(1.0, 0.0);
    vec2 sideways = vec2(-inwards.y, inwards.x) * (1.1 * blur / max(lamps.y, blur));
    bool may_be_lit = ring_gain > 0.0 && lamps.y > 0.0 && is_in_source(inwards * lamps.x, blur);
    vec3 sum = vec3(0.0);
    // Taps to either side draw the arc out.
    for (float side = -1.5; side < (may_be_lit ? 2.0 : -2.0); side++) {
        vec2 towards = normalize(inwards + sideways * side);
        sum += fringed(soft_lamps_at(towards * lamps.x) * lamps.x, soft_lamps_at(towards * lamps.y) * lamps.y) * (0.5 - 0.25 * abs(side));
    }
    // The weights by distance undo the change of area, so an arc has the same light wherever it is.
    return sum * (ring_gain * RING_SQUEEZE / distance);
}

void main() {
    vec2 shift = lens_center;
#ifdef LAYERED
    if (HAS_TWO_EYES && gl_ViewIndex == 1) shift.x = -shift.x;
#endif
    whole = vec2(unpacked(size) + 2 * MARGIN), centre = 0.5 * whole + shift, texel = 1.0 / size_of(source);
    vec2 position = uv * vec2(unpacked(size) + 2) + float(MARGIN - 1) - centre;
    vec3 sum = ring(position);
    for (int nth = 0; nth < COUNT; nth++) {
        float scale = sign(SCALES[nth]) * LEAST_SCALE + spacing * SCALES[nth];
        sum += ghost(position, scale, 0.05 * fringe) * vec3(gains[3 * nth], gains[3 * nth + 1], gains[3 * nth + 2]);
    }
    color = vec4(held_to(sum, LARGEST), 0.0);
}
