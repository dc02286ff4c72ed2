// What a blur's vertex shader hands to its fragments. They read no push constant, because lavapipe pays
// for each of those in each fragment. Positions are in the source's texels.

#include "shares.glsl"

layout(location = 0) noperspective BLUR_VARYING vec2 position;
layout(location = 1) noperspective BLUR_VARYING vec2 below_uv;
// The frame's corner and size.
layout(location = 2) flat BLUR_VARYING vec4 frame;
// The first and the last position that a tap may have. What lies beyond them is undefined.
layout(location = 3) flat BLUR_VARYING vec4 bounds;
// For five taps: the near taps' offset and weight, then the far taps'. When quads share: the weights at 1 to
// 4 texels. For any width: what `any_width` gives.
layout(location = 4) flat BLUR_VARYING vec4 kernel;
layout(location = 5) flat BLUR_VARYING vec2 texel;
layout(location = 6) flat BLUR_VARYING vec3 gain;
layout(location = 7) flat BLUR_VARYING vec4 narrow_shares;
layout(location = 8) flat BLUR_VARYING vec4 wide_shares;
layout(location = 9) flat BLUR_VARYING float widest_share;

// A Gaussian is lowered until it is 0 at three deviations, so that its end does not show.
const float GAUSSIAN_FLOOR = 0.011109;

// The exponent's factor, and the reach. Lowering a Gaussian leaves it 91.8% of its variance.
vec4 any_width(float variance) {
    variance = max(variance / 0.918, 0.01);
    return vec4(-0.72134752 / variance, max(3.0 * sqrt(variance), 1.0), 0.0, 0.0);
}
