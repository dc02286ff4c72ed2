// The light of a lens beyond where its starburst image fades out. It has no end, so that even a sun shows no edge.
//
// Far from a lamp, diffracted and scattered light fall with the cube of the distance. An edge sends its light at right
// angles to itself, so each blade gives a pair of rays, which fan out as far as the blade curves. No real
// edge is perfect, so far out the rays fade into even light. Lengths are in half heights of the image.

#include "starburst.glsl"

// The light at a distance of 1, in the mean over all directions: from the blades, and from dust or scratches at 1.
const float OF_BLADES = 1.6e-4, OF_WEAR = 4e-4;
const float OF_HAZE = VEIL_WIDTH * VEIL_WIDTH * VEIL_WIDTH;
// This veil takes over from the image between these distances.
const vec2 RISE = vec2(0.25, 0.95);

struct Lens {
    float blades;
    float rotation;
    float roundness;
    float wear;
    float dispersion;
    // Where half of the rays' light has become even.
    float ray_reach;
};

// How many times its share of the blades' light goes in a direction, with rays that are no thinner than `blur`.
float in_rays(float angle, float blur, Lens lens) {
    const float PI = 3.14159265;
    float apart = PI / lens.blades * (mod(lens.blades, 2.0) == 0.0 ? 2.0 : 1.0), fan = lens.roundness * PI / lens.blades;
    // A Gaussian as wide as the fan. When the rays are wider than they are apart, all directions get the same.
    float width = length(vec2(0.58 * fan, blur)) / apart, past = fract((angle - lens.rotation) / apart);
    vec4 away = (past + vec4(-2.0, -1.0, 0.0, 1.0)) / width;
    return mix(dot(exp(-0.5 * away * away), vec4(0.39894 / width)), 1.0, smoothstep(0.2, 0.29, width));
}

// `cell` is how far apart the points are that it is asked for.
vec3 veil(vec2 point, float cell, Lens lens) {
    float distance = length(point);
    if (distance <= RISE.x) return vec3(0.0);
    float rays = in_rays(atan(-point.y, point.x), max(0.6 * cell, 0.004) / distance, lens);
    rays = mix(1.0, rays, 1.0 / (1.0 + pow(distance / lens.ray_reach, 4.0)));
    // Longer waves are bent further.
    vec3 diffracted = (OF_BLADES * rays + OF_WEAR * lens.wear) * (1.0 + lens.dispersion * vec3(0.2, 0.0, -0.2));
    return (diffracted + OF_HAZE) * (STARBURST_GAIN * smoothstep(RISE.x, RISE.y, distance) / (distance * distance * distance));
}

// The integral of `veil` over the plane. That of the rise over the squared distance is 1.80.
float light_in_veil(float wear) {
    return (OF_BLADES + OF_WEAR * wear + OF_HAZE) * (STARBURST_GAIN * 6.2831853 * 1.80);
}
