#version 450
// The scene plus up to four halo images, to the target. Every technique ends here.

#include "image.glsl"

#include "composite.glsl"
#include "output.glsl"
#include "glow.glsl"
#include "pre_exposure.glsl"
#include "quad.glsl"
#include "sharp.glsl"
#include "smooth.glsl"

layout(constant_id = 9) const uint MODE = 0u;
layout(constant_id = 10) const uint SCENE = 0u;
layout(constant_id = 11) const uint SOURCE = 0u;
layout(constant_id = 12) const int HALOS = 0;
layout(constant_id = 13) const uint HALO_FILTER = 0u;
layout(constant_id = 14) const bool HAS_GAIN = false;
layout(constant_id = 15) const bool HALO_ADDS_ALPHA = true;
// Each is 0 for no image, 1 to sample it, or 2 to filter it by hand.
layout(constant_id = 16) const uint DIRT = 0u;
layout(constant_id = 17) const uint MASK = 0u;
layout(constant_id = 18) const bool IS_PRE_EXPOSED = false;
layout(constant_id = 19) const bool READS_PRE_EXPOSURE = false;
layout(constant_id = 20) const bool LIMITS_HIGHLIGHTS = false;
layout(constant_id = 21) const uint SMOOTHING = 0u;
layout(constant_id = 22) const uint SHARP = 0u;
layout(constant_id = 23) const uint BORDER = 0u;
layout(constant_id = 24) const bool SCALES = false;
layout(constant_id = 25) const bool AVERAGES_GLOW = false;

const uint MODE_ENERGY_CONSERVING = 1u;
const uint MODE_SCREEN = 2u;
const uint MODE_CLAMPED = 3u;

const uint SCENE_AS_IT_IS = 0u;
const uint SCENE_SCALED = 1u;
// It has been through the blend unit.
const uint SCENE_BLENDED = 2u;
const uint SCENE_LEFT_OUT = 3u;
// It is the target, and the blend unit adds the colour to it.
const uint SCENE_IN_PLACE = 4u;
// The same, and all of it glows. Alpha is the share that the blend unit takes from it.
const uint SCENE_IN_PLACE_AND_GLOWS = 5u;

const uint FILTER_BY_HAND = 1u;
const uint FILTER_BY_QUADS = 2u;

const uint SMOOTHING_BY_QUADS = 1u;
const uint SMOOTHING_FOUR_TAPS = 2u;

// The last two have the core or the drawn image in place of a second halo.
const uint SHARP_NONE = 0u;
const uint SHARP_LEVEL = 1u;
const uint SHARP_CORE = 2u;

layout(binding = 0) uniform Image scene;
layout(binding = 1) uniform Image glow;
layout(binding = 2) uniform Image dirt;
layout(binding = 3) uniform Image mask;
layout(binding = 4) uniform Image pre_exposure_image;
layout(binding = 5) uniform Image halo_0;
layout(binding = 6) uniform Image halo_1;
layout(binding = 7) uniform Image halo_2;
layout(binding = 8) uniform Image halo_3;

layout(location = 0) noperspective in vec2 dirt_uv;
layout(location = 1) noperspective in vec2 scene_uv;
layout(location = 2) noperspective in vec2 halo_uv;
layout(location = 3) noperspective in vec2 halo_position;
layout(location = 4) noperspective in vec2 view_position;
layout(location = 5) flat in vec2 halo_texel;
layout(location = 6) flat in vec2 target_texel;
layout(location = 7) flat in vec2 last_pixel;
// Just within the view's two corners, in the halo's texels.
layout(location = 8) flat in vec4 halo_bounds;
layout(location = 9) flat in vec2 scene_texel;
layout(location = 0) out vec4 color;

// The pre-exposure that the device has.
float unit;

// A bilinear tap from one texel in place of four. The halo's texels are four pixels wide and line up
// with the target's corner, so each quad lies between the same four, and each fragment reads one of them.
vec3 shared_tap() {
    // Half a texel to the left for the quad's left pixels, and to the right for the others. The same goes for y.
    vec2 position = halo_position + (2.0 * fract(2.0 * halo_position) - 1.0);
    vec3 light = tap(halo_0, position * halo_texel).rgb;
    vec2 past_centre = halo_position - (floor(position) + 0.5);
    light += dFdxFine(light) * past_centre.x;
    return light + dFdyFine(light) * past_centre.y;
}

// The light that a pixel of the scene gives to the halo, at an intensity of 1.
vec3 given(vec3 lit, vec2 uv) {
    vec3 light = source_light(SOURCE, lit, glow_in_pixel(glow, uv, scene_texel, AVERAGES_GLOW).rgb, limits.xy * unit);
    return LIMITS_HIGHLIGHTS ? held_to(light, limits.z * unit) : light;
}

vec3 glow_at(vec2 uv) {
    return given(tap(scene, uv).rgb, uv);
}

// Filtered by hand, so that it reads nothing beyond the view.
vec3 drawn_sharp() {
    if (!SCALES) return fetch(halo_1, ivec2(view_position)).rgb;
    vec2 position = clamp(view_position, vec2(0.5), last_pixel), blend = fract(position - 0.5);
    ivec2 low = ivec2(position - 0.5), high = ivec2(min(position + 0.5, last_pixel));
    vec3 top = mix(fetch(halo_1, low).rgb, fetch(halo_1, ivec2(high.x, low.y)).rgb, blend.x);
    return mix(top, mix(fetch(halo_1, ivec2(low.x, high.y)).rgb, fetch(halo_1, high).rgb, blend.x), blend.y);
}

vec3 sharp_part() {
    if (SHARP == SHARP_LEVEL) return sharp_halo(scene_uv, scene_rect, BORDER, FINEST_LEVEL, FINEST_LEVEL);
    return SHARP == SHARP_CORE ? core_halo(halo_1, scene_uv, scene_rect, BORDER) : drawn_sharp();
}

vec3 halo() {
    vec3 light = vec3(0.0);
    bool by_hand = HALO_FILTER == FILTER_BY_HAND;
    if (SMOOTHING == SMOOTHING_BY_QUADS) light = smooth_tap(halo_0, halo_position, halo_texel, halo_bounds, by_hand);
    else if (SMOOTHING == SMOOTHING_FOUR_TAPS && has_thin_rays != 0u) light = four_taps(halo_0, halo_position, halo_texel, halo_bounds, by_hand);
    else if (HALOS > 0) light = HALO_FILTER == FILTER_BY_QUADS ? shared_tap() : bilinear(halo_0, halo_uv, by_hand).rgb;
    if (HALOS > 1) light += tap(halo_1, halo_uv).rgb;
    if (HALOS > 2) light += tap(halo_2, halo_uv).rgb;
    if (HALOS > 3) light += tap(halo_3, halo_uv).rgb;
    if (HAS_GAIN) light *= gain;
    if (SHARP != SHARP_NONE && gain != vec3(0.0)) light += gain * sharp_part();
    if (DIRT != 0u) {
        vec4 smudge = DIRT == 2u ? bilinear(dirt, dirt_uv, true) : texture(dirt, POINT(dirt_uv));
        light *= 1.0 + dirt_intensity * valid_light(smudge.rgb, 1e4);
    }
    return light;
}

vec4 scene_pixel(vec2 uv, float share_given) {
    vec4 lit = tap(scene, uv);
    // A blend that overflows a half float leaves NaN on SwiftShader. Without its mantissa, that is infinity.
    if (SCENE == SCENE_BLENDED) lit = mix(lit, uintBitsToFloat(floatBitsToUint(lit) & 0xff800000u), is_nan(lit));
    // A pixel cannot give more than it has.
    if (MODE == MODE_ENERGY_CONSERVING) lit.rgb -= share_given * min(given(lit.rgb, uv), valid_light(lit.rgb, 1e30));
    return lit;
}

// Filtered by hand, so that it reads nothing outside the view, and a NaN darkens only its own share.
vec4 scaled_scene(float share_given) {
    vec2 size = size_of(scene), position = scene_uv * size - 0.5, blend = fract(position);
    vec2 first = scene_rect.xy + 0.5 / size, last = scene_rect.xy + scene_rect.zw - 0.5 / size;
    vec4 sum = vec4(0.0);
    for (int corner = 0; corner < 4; corner++) {
        vec2 side = vec2(corner & 1, corner >> 1), weights = mix(1.0 - blend, blend, side);
        vec4 lit = scene_pixel(min(max((floor(position) + side + 0.5) / size, first), last), share_given);
        sum += clamp(mix(lit, vec4(0.0), is_nan(lit)), -1e30, 1e30) * (weights.x * weights.y);
    }
    return sum;
}

void main() {
    unit = READS_PRE_EXPOSURE ? pre_exposure_in(pre_exposure_image) : 1.0;
    float allowed = MASK == 0u ? 1.0 : valid_light(bilinear(mask, gl_FragCoord.xy * target_texel, MASK == 2u).rgb, 1.0).r;
    float share_given = MODE == MODE_ENERGY_CONSERVING ? intensity * allowed : 0.0;
    vec4 base = vec4(0.0);
    if (SCENE == SCENE_SCALED) base = scaled_scene(share_given);
    else if (SCENE == SCENE_AS_IT_IS || SCENE == SCENE_BLENDED) base = scene_pixel(scene_uv, share_given);
    vec3 light = halo() * allowed;

    if (SCENE == SCENE_IN_PLACE || SCENE == SCENE_IN_PLACE_AND_GLOWS) {
        if (SCENE == SCENE_IN_PLACE && MODE == MODE_ENERGY_CONSERVING) light -= share_given * given(vec3(0.0), scene_uv);
        color = vec4(clamp(light, -LARGEST, LARGEST), share_given);
        return;
    }

    float white = limits.w * unit;
    if (MODE == MODE_SCREEN) light *= 1.0 - valid_light(base.rgb / white, 1.0);
    if (MODE == MODE_CLAMPED) {
        base.rgb = valid_light(base.rgb, white);
        light = min(light, white - base.rgb);
    }
    if (IS_PRE_EXPOSED && ENCODING != ENCODING_LINEAR) {
        base.rgb /= pre_exposure * unit;
        light /= pre_exposure * unit;
    }
    color = finished(base, light, HALO_ADDS_ALPHA, display);
}
