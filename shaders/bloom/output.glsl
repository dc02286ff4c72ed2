// From scene light and a halo to what the target stores.
//
// `display` is the exposure as a factor, paper white in nits, and the display's peak over paper white.

#include "frame/nan.glsl"
#include "noise.glsl"
#include "source.glsl"
#include "srgb.glsl"
#include "tone_map.glsl"

layout(constant_id = 0) const uint ENCODING = 0u;
layout(constant_id = 1) const uint TONE_MAP = 0u;
// The target's largest code, or 0 if it has too many to matter.
layout(constant_id = 2) const uint STEPS = 0u;
layout(constant_id = 3) const bool DITHER = false;
layout(constant_id = 4) const bool TARGET_ENCODES_SRGB = false;
layout(constant_id = 5) const bool PREMULTIPLIED = false;
// The largest value that the target holds.
layout(constant_id = 6) const float LARGEST = 65504.0;
// Whether the colour is divided by alpha, as a PNG holds it. Premultiplied bytes lose the colour of all that is faint.
layout(constant_id = 7) const bool STRAIGHT_ALPHA = false;
layout(constant_id = 8) const bool HDR_MATCHES = false;

const uint ENCODING_LINEAR = 0u;
const uint ENCODING_SRGB = 1u;
const uint ENCODING_SCRGB = 2u;

// SMPTE ST 2084 in Rec. 2020 primaries.
vec3 to_hdr10(vec3 nits) {
    const mat3 to_rec2020 = mat3(0.627404, 0.069097, 0.016391, 0.329283, 0.919540, 0.088013, 0.043313, 0.011362, 0.895595);
    vec3 y = pow(clamp(to_rec2020 * nits / 10000.0, 1e-20, 1.0), vec3(0.1593017578125));
    return pow((0.8359375 + 18.8515625 * y) / (1.0 + 18.6875 * y), vec3(78.84375));
}

vec3 encoded(vec3 light, vec3 display) {
    // The limit keeps the tone mappers' squares finite.
    light = min(light * display.x, 1e12);
    if (ENCODING == ENCODING_SRGB) return to_srgb(tone_mapped(TONE_MAP, light));
    if (TONE_MAP == TONE_MAP_NONE) light = min(light, display.z);
    else light = HDR_MATCHES ? let_out(TONE_MAP, light, display.z) : rolled_off(light, display.z);
    vec3 nits = display.y * light;
    return ENCODING == ENCODING_SCRGB ? nits / 80.0 : to_hdr10(nits);
}

// Compositors blend encoded values, so the covered and the uncovered share of the pixel are encoded
// apart. A halo, and any light that the coverage cannot hold, shines on both.
vec4 encoded_with_alpha(vec3 scene, float coverage, vec3 halo, bool halo_adds_alpha, vec3 display) {
    vec3 covered = min(scene, coverage);
    vec3 loose = scene - covered + halo;
    vec3 beside = encoded(loose, display) * (1.0 - coverage);
    vec3 color = encoded(covered / max(coverage, 1e-20) + loose, display) * coverage + beside;
    // The least alpha that keeps the colour valid, so that the halo darkens no background's white.
    bool adds_alpha = halo_adds_alpha && ENCODING == ENCODING_SRGB;
    return vec4(color, adds_alpha ? coverage + peak_of(beside) : coverage);
}

vec4 quantized(vec4 color) {
    // Just under half a step leaves exact codes as they are.
    float noise = DITHER ? 0.98 * (pixel_noise() - 0.5) : 0.0;
    color = floor(color * float(STEPS) + noise + 0.5) / float(STEPS);
    // Decoded exactly, a code comes back from the target's own encoding.
    return TARGET_ENCODES_SRGB ? vec4(from_srgb(color.rgb), color.a) : color;
}

vec4 finished(vec4 scene, vec3 halo, bool halo_adds_alpha, vec3 display) {
    float coverage = PREMULTIPLIED ? clamp(finite_or_zero(scene.a), 0.0, 1.0) : 1.0;
    if (ENCODING == ENCODING_LINEAR) {
        // Negative values are colours outside the gamut, and are the next tone mapper's business.
        return vec4(clamp(mix(scene.rgb, vec3(0.0), is_nan(scene.rgb)) + halo, -LARGEST, LARGEST), coverage);
    }
    // Infinity is as white as can be; NaN and negative light are black.
    vec3 light = mix(vec3(0.0), min(scene.rgb, 1e30), lessThanEqual(floatBitsToUint(scene.rgb), uvec3(0x7f800000u)));
    vec4 color = PREMULTIPLIED ? encoded_with_alpha(light, coverage, halo, halo_adds_alpha, display)
                               : vec4(encoded(light + halo, display), 1.0);
    if (STRAIGHT_ALPHA) color.rgb = color.a > 0.0 ? color.rgb / color.a : vec3(0.0);
    return STEPS == 0u ? color : quantized(color);
}
