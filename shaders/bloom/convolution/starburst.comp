#version 450
// The kernel of a lens: the light that its opening diffracts, and the haze that its glass scatters.
//
// Diffracted light is the squared magnitude of the opening's transform, larger for each longer wavelength.

#include "starburst.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2DArray diffraction;
layout(binding = 1, rgba16f) uniform writeonly image2D kernel;
layout(push_constant) uniform Constants {
    // The transform had three stages of this radix.
    int radix;
    float dispersion;
    // Makes the rays as bright for any size of the transform.
    float ray_gain;
};

// Lengths are in half heights of the kernel. The haze is a wide veil, and a tight glow that dim lamps show too.
const float GLOW_WIDTH = 0.012, GLOW_PEAK = 6.0;
// Nearly all diffracted light lands on the lamp itself, where the scene has it already. It is left out to here.
const float CORE_WIDTH = 0.06;
// The shortest wavelength over the longest, in daylight.
const float VIOLET = 0.62;

// Where the transform left a frequency: its three digits are reversed.
ivec2 shuffled(vec2 frequency) {
    float base = float(radix);
    vec2 index = frequency + base * base * base * vec2(lessThan(frequency, vec2(0.0)));
    vec2 upper = floor((index + 0.5) / base), top = floor((upper + 0.5) / base);
    return ivec2(((index - upper * base) * base + upper - top * base) * base + top);
}

float power_at(int x, int y) {
    vec2 amplitude = texelFetch(diffraction, ivec3(x, y, 0), 0).xy;
    return dot(amplitude, amplitude);
}

float power_between(vec2 frequency) {
    ivec2 low = shuffled(floor(frequency)), high = shuffled(floor(frequency) + 1.0);
    vec2 blend = fract(frequency);
    float top = mix(power_at(low.x, low.y), power_at(high.x, low.y), blend.x);
    return mix(top, mix(power_at(low.x, high.y), power_at(high.x, high.y), blend.x), blend.y);
}

// How each channel responds to a wavelength, from 0 for the shortest to 1 for the longest.
vec3 response(float wavelength) {
    vec3 bell = max(1.0 - abs(wavelength - vec3(0.74, 0.48, 0.22)) / 0.3, 0.0);
    return bell * bell * (3.0 - 2.0 * bell);
}

vec3 diffracted(vec2 offset, float half_height) {
    // Enough wavelengths that their patterns lie about two texels apart.
    float count = clamp(ceil(0.25 * length(offset)), 8.0, 32.0);
    vec3 sum = vec3(0.0), weights = vec3(0.0);
    for (float nth = 0.5; nth < count; nth++) {
        float size = mix(VIOLET, 1.0, nth / count);
        vec2 frequency = offset / size;
        float reach = length(frequency) / half_height, core = reach * reach / (reach * reach + CORE_WIDTH * CORE_WIDTH);
        // Each pattern fades out before the edge of the transform.
        float shown = core * core * (1.0 - smoothstep(0.45, 1.0, reach));
        // With no dispersion, the wavelengths still smooth the pattern, but every channel sees them alike.
        vec3 weight = mix(vec3(0.3), response(nth / count), dispersion);
        sum += weight * (power_between(clamp(frequency, -half_height, half_height)) * shown / (size * size));
        weights += weight;
    }
    return sum / weights;
}

void main() {
    int middle = imageSize(kernel).x / 2;
    ivec2 offset = ivec2(gl_GlobalInvocationID.xy) - ivec2(middle, 0);
    if (offset.x > middle || offset.y > middle || (offset.y == 0 && offset.x < 0)) return;

    float half_height = float(middle), distance = length(vec2(offset)) / half_height;
    vec3 light = vec3(0.0);
    if (distance < 1.0) {
        vec2 widths = distance / vec2(VEIL_WIDTH, GLOW_WIDTH), near = 1.0 / (1.0 + widths * widths);
        float haze = (1.0 - smoothstep(0.0, 1.0, distance)) * (near.x * sqrt(near.x) + GLOW_PEAK * near.y * near.y);
        light = STARBURST_GAIN * (haze + ray_gain * diffracted(vec2(offset), half_height));
    }
    // The pattern is the same when turned by half a turn, so each invocation gives two texels.
    imageStore(kernel, middle + offset, vec4(light, 0.0));
    imageStore(kernel, middle - offset, vec4(light, 0.0));
}
