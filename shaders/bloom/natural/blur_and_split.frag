#version 450
// Blurs, then parts the light by its mean radius into what stays at this level and what goes on.
// Tight lamps so leave the chain before they merge with wide ones.

#include "bloom/source.glsl"
#include "blur.glsl"

layout(location = 0) out vec4 stays;
layout(location = 1) out vec4 goes_on;

void main() {
    vec4 light = blurred();
    float knot = 4.0 + 4.0 * light.a / max(brightness(light.rgb), 1e-30);
    // A sum of ramps interpolates between the knots with no indexing by a varying value.
    vec4 rises_low = vec4(shares[1], shares[2], shares[3], shares[4]) - vec4(shares[0], shares[1], shares[2], shares[3]);
    vec4 rises_high = vec4(shares[5], shares[6], shares[7], shares[8]) - vec4(shares[4], shares[5], shares[6], shares[7]);
    float share = shares[0] + dot(rises_low, clamp(knot - vec4(0.0, 1.0, 2.0, 3.0), 0.0, 1.0))
                            + dot(rises_high, clamp(knot - vec4(4.0, 5.0, 6.0, 7.0), 0.0, 1.0));
    share = clamp(share, 0.0, 1.0);
    stays = light * share;
    goes_on = light * (1.0 - share);
}
