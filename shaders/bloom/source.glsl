// What glows.

const uint SOURCE_GLOW = 0u;
const uint SOURCE_THRESHOLD = 1u;
const uint SOURCE_BOTH = 2u;

float brightness(vec3 light) {
    return (light.r + light.g + light.b) * (1.0 / 3.0);
}

// Zero in place of NaN, infinity and negative light. Comparing bits leaves nothing for a driver's
// fast-math to assume away.
vec3 valid_light(vec3 light, float largest) {
    return mix(vec3(0.0), min(light, largest), lessThan(floatBitsToUint(light), uvec3(0x7f800000u)));
}

// Light that is too bright for a format is scaled down. Clamping each channel would change its hue.
vec3 held_to(vec3 light, float largest) {
    float peak = max(light.r, max(light.g, light.b));
    return peak > largest ? min(light * (largest / peak), largest) : light;
}

float finite_or_zero(float value) {
    return (floatBitsToUint(value) & 0x7fffffffu) < 0x7f800000u ? value : 0.0;
}

// Alpha is brightness times half of log2(radius), so it lies within plus and minus the brightness.
vec4 valid_glow(vec4 glow, float largest) {
    vec3 light = valid_light(glow.rgb, largest);
    return vec4(light, clamp(finite_or_zero(glow.a), -brightness(light), brightness(light)));
}

// The light above `threshold.x`, fading in along a parabola from `threshold.y` below it to as far above.
vec3 above_threshold(vec3 light, vec2 threshold) {
    float peak = max(light.r, max(light.g, light.b));
    float ramp = clamp(peak - threshold.x + threshold.y, 0.0, 2.0 * threshold.y);
    float excess = max(ramp * ramp / max(4.0 * threshold.y, 1e-20), peak - threshold.x);
    return light * (excess / max(peak, 1e-20));
}

// One pixel's glow, before any limit. What `source` does not use is dead code, and is never fetched.
vec3 source_light(uint source, vec3 scene, vec3 glow, vec2 threshold) {
    vec3 light = vec3(0.0);
    if (source != SOURCE_THRESHOLD) light = valid_light(glow, 1e30);
    if (source != SOURCE_GLOW) light = max(light, above_threshold(valid_light(scene, 1e30), threshold));
    return light;
}
