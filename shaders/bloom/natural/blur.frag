#version 450
// A Gaussian along one axis. On the way up it also weighs the level, and adds the sum of the wider ones.

#include "bloom/image.glsl"

#include "bloom/noise.glsl"
#include "bloom/source.glsl"
#define BLUR_VARYING in
#include "blur.glsl"
#include "bloom/border.glsl"
#include "bloom/quad.glsl"

layout(constant_id = 0) const int AXIS = 0;
layout(constant_id = 1) const uint KERNEL = 0u;
layout(constant_id = 2) const uint BORDER_X = 0u;
layout(constant_id = 3) const uint BORDER_Y = 0u;
layout(constant_id = 4) const bool FILTERS_BY_HAND = false;
layout(constant_id = 5) const bool CARRIES_RADIUS = false;
layout(constant_id = 6) const bool TAKES_SHARE = false;
layout(constant_id = 7) const bool ADDS = false;
layout(constant_id = 8) const bool FILTERS_BELOW_BY_HAND = false;
layout(constant_id = 9) const bool TARGET_IS_HALF = false;
layout(constant_id = 10) const bool WEIGHS = false;
layout(constant_id = 11) const bool ADDS_FINER = false;

const uint KERNEL_FIVE_TAPS = 1u;
const uint KERNEL_QUADS_SHARE = 2u;
const uint KERNEL_QUADS_SHARE_ELEVEN = 3u;
const uint KERNEL_TENT = 4u;
const uint KERNEL_TILE = 5u;

layout(binding = 0) uniform Image source;
layout(binding = 1) uniform Image below;
layout(binding = 2) uniform Image finer;
layout(location = 0) out vec4 color;

vec4 taken(vec4 light) {
    return TAKES_SHARE ? share_of(light, Shares(narrow_shares, wide_shares, widest_share)) : light;
}

vec2 along(float offset) {
    return AXIS == 0 ? vec2(offset, 0.0) : vec2(0.0, offset);
}

vec4 filtered(vec2 at) {
    return taken(bilinear(source, clamp(at, bounds.xy, bounds.zw) * texel, FILTERS_BY_HAND));
}

// Nine texels. The source reaches that far beyond the frame.
vec4 five_taps() {
    vec4 near = filtered(position - along(kernel.x)) + filtered(position + along(kernel.x));
    vec4 far = filtered(position - along(kernel.z)) + filtered(position + along(kernel.z));
    return filtered(position) * (1.0 - 2.0 * (kernel.y + kernel.w)) + near * kernel.y + far * kernel.w;
}

vec4 texel_at(float offset) {
    return taken(tap(source, (position + along(offset)) * texel));
}

// The same sum from five texels in place of twenty: those at even distances, which are at odd
// distances from the neighbour in the quad.
vec4 shared_texels() {
    float away = even_quad_away()[AXIS];
    vec4 far_in = texel_at(-4.0 * away), near_in = texel_at(-2.0 * away), centre = texel_at(0.0);
    vec4 near_out = texel_at(2.0 * away), far_out = texel_at(4.0 * away);
    vec4 even = centre * (1.0 - 2.0 * dot(kernel, vec4(1.0))) + (near_in + near_out) * kernel.y + (far_in + far_out) * kernel.w;
    vec4 odd = (near_in + centre) * kernel.x + (far_in + near_out) * kernel.z;
    return even + swapped(odd, AXIS, even_quad_away());
}

// A Gaussian that is too narrow to interpolate between texels gives way to a tent.
vec4 weights_at(vec4 distances) {
    return max(exp2(kernel.x * distances * distances) - GAUSSIAN_FLOOR, max(1.0 - abs(distances), 0.0));
}

// Eleven texels from six, shared in the same way.
vec4 eleven_shared_texels() {
    float away = even_quad_away()[AXIS], total = 0.0;
    vec4 even = vec4(0.0), odd = vec4(0.0);
    for (int offset = -6; offset <= 4; offset += 2) {
        vec2 weights = weights_at(vec2(offset, offset + 1).xyxy).xy * vec2(offset > -6, 1.0);
        vec4 light = texel_at(float(offset) * away);
        even += light * weights.x, odd += light * weights.y, total += weights.x + weights.y;
    }
    return (even + swapped(odd, AXIS, even_quad_away())) / total;
}

// Where a tap goes along one axis. What the source holds beyond the frame is more exact than what a fold gives.
float within_source(uint border, int axis, float at) {
    bool is_held = at >= bounds[axis] && at <= bounds[axis + 2];
    return border == BORDER_OPEN || is_held ? at : frame[axis] + folded(border, at - frame[axis], frame[axis + 2]);
}

vec4 bordered(vec2 at) {
    at = vec2(within_source(BORDER_X, 0, at.x), within_source(BORDER_Y, 1, at.y));
    bool is_gone = (BORDER_X == BORDER_OPEN && (at.x < bounds.x - 1.0 || at.x > bounds.z + 1.0))
                || (BORDER_Y == BORDER_OPEN && (at.y < bounds.y - 1.0 || at.y > bounds.w + 1.0));
    return filtered(at) * (is_gone ? 0.0 : 1.0);
}

// The weights of texels that are taken once for every copy that the border makes of them. `centre` and `places` are
// from the frame's start.
vec4 weights_of_copies(uint border, float centre, vec4 places, float size) {
    float period = border == BORDER_MIRROR ? 2.0 * size : size, reach = kernel.y + size + 1.0;
    vec4 sum = vec4(0.0);
    for (float copy = ceil((centre - reach) / period) * period; copy < centre + reach; copy += period) {
        sum += weights_at(copy + places - centre);
        if (border == BORDER_MIRROR) sum += weights_at(copy - places - centre);
    }
    // The light near an edge is on both sides of it, and is shared between the two.
    return sum * (clamp(0.5 + 0.5 * places, 0.0, 1.0) - clamp(0.5 + 0.5 * (places - size), 0.0, 1.0));
}

// One bilinear tap for each two texels, and four taps in each turn of the loop, so that a GPU waits for them together.
vec4 paired_taps() {
    uint border = AXIS == 0 ? BORDER_X : BORDER_Y;
    float centre = position[AXIS], start = frame[AXIS], size = frame[AXIS + 2];
    float first = floor(centre - kernel.y + 0.5) + 0.5, end = centre + kernel.y;
    // The widest tiles reach across the frame several times. They go along their line only once.
    bool is_clipped = KERNEL == KERNEL_TILE && border == BORDER_OPEN;
    bool takes_copies = KERNEL == KERNEL_TILE && border != BORDER_OPEN && size > 8.0 && 2.0 * kernel.y > size + 8.0;
    if (is_clipped) first = max(first, 0.5), end = min(end, bounds[AXIS + 2] + 0.5);
    if (takes_copies) first = start - 0.5, end = start + size + 1.0;

    vec4 sum = vec4(0.0);
    float total = 0.0;
    for (float group = first; group < end; group += 8.0) {
        vec4 texels = group + vec4(0.0, 2.0, 4.0, 6.0), own, next;
        if (takes_copies) {
            own = weights_of_copies(border, centre - start, texels - start, size);
            next = weights_of_copies(border, centre - start, texels + 1.0 - start, size);
        } else {
            own = weights_at(texels - centre), next = weights_at(texels + 1.0 - centre);
        }
        vec4 weights = own + next, offsets = texels - centre + next / max(weights, 1e-20);
        for (int nth = 0; nth < 4; nth++) sum += bordered(position + along(offsets[nth])) * weights[nth];
        total += dot(weights, vec4(1.0));
    }
    // The area of a lowered Gaussian is 0.811 of its reach.
    return sum / (is_clipped ? 0.81107 * kernel.y : total);
}

// The second fine level, from the glow at half size, which lies as the source does. Halving it and enlarging it again
// blur it by half of its variance, and 3x3 texels do the rest.
vec3 finer_level() {
    const float OFFSET = 0.35;
    vec3 sum = vec3(0.0);
    for (int corner = 0; corner < 4; corner++) {
        vec2 at = position + (vec2(corner & 1, corner >> 1) - 0.5) * (2.0 * OFFSET);
        vec4 light = bilinear(finer, at * texel, FILTERS_BY_HAND);
        sum += CARRIES_RADIUS ? share_of(light, Shares(narrow_shares, wide_shares, widest_share)).rgb : light.rgb;
    }
    return 0.25 * sum;
}

// Below 2^-14, half floats are 2^-24 apart, and a dim lamp's veil is only a few such steps. A device may
// round them all down, so they are rounded here, up or down by chance, which keeps their sum.
vec3 rounded_fairly(vec3 light) {
    const float STEPS = 16777216.0;
    return mix(light, floor(light * STEPS + pixel_noise()) / STEPS, lessThan(light, vec3(1.0 / 16384.0)));
}

void main() {
    vec4 light;
    if (KERNEL == KERNEL_FIVE_TAPS) light = five_taps();
    else if (KERNEL == KERNEL_QUADS_SHARE) light = shared_texels();
    else if (KERNEL == KERNEL_QUADS_SHARE_ELEVEN) light = eleven_shared_texels();
    else if (KERNEL == KERNEL_TENT) light = 0.5 * (bordered(position - along(0.75)) + bordered(position + along(0.75)));
    else light = paired_taps();

    if (WEIGHS) light.rgb *= gain;
    if (ADDS_FINER && gain != vec3(0.0)) light.rgb += finer_level() * gain;
    if (ADDS) light.rgb += bilinear(below, below_uv, FILTERS_BELOW_BY_HAND).rgb;
    if (WEIGHS || ADDS) {
        // A gain above 1 must not take a half float to infinity.
        color = vec4(TARGET_IS_HALF ? rounded_fairly(held_to(light.rgb, 65504.0)) : min(light.rgb, 1e30), 0.0);
    } else {
        color = CARRIES_RADIUS ? light : vec4(light.rgb, 0.0);
    }
}
