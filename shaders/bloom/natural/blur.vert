#version 450
// One blur, over all that its pass draws.

#include "bloom/cover.glsl"
#define BLUR_VARYING out
#include "blur.glsl"

// How far a tap keeps from the centres of the outermost texels.
layout(constant_id = 0) const float TAP_MARGIN = 0.0;
layout(constant_id = 1) const bool IS_ANY_WIDTH = false;

layout(push_constant) uniform Constants {
    // Each is a corner and a size. The first two are in the source's texels, and the third is from 0 to 1.
    vec4 source_rect;
    vec4 frame;
    vec4 below_rect;
    // For any width, the variance comes first.
    vec4 kernel;
    // The source's texels that were written.
    vec2 written;
    vec2 texel;
    vec3 gain;
    float shares[9];
} constants;

void main() {
    vec2 corner = covering_corner();
    position = constants.source_rect.xy + corner * constants.source_rect.zw;
    below_uv = constants.below_rect.xy + corner * constants.below_rect.zw;
    frame = constants.frame;
    bounds = vec4(vec2(0.5 + TAP_MARGIN), constants.written - (0.5 + TAP_MARGIN));
    kernel = IS_ANY_WIDTH ? any_width(constants.kernel.x) : constants.kernel;
    texel = constants.texel;
    gain = constants.gain;
    Shares shares = shares_from(constants.shares);
    narrow_shares = shares.narrow, wide_shares = shares.wide, widest_share = shares.widest;
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
}
