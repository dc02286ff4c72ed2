#version 450
// The blurs of the widest levels, with one instance for each tile. Along x each reads all of one image,
// and along y its own tile of what that gave.

#define BLUR_VARYING out
#include "blur.glsl"
#include "tiles.glsl"

layout(constant_id = 0) const float TAP_MARGIN = 0.0;
layout(constant_id = 1) const int AXIS = 0;

layout(push_constant) uniform Constants {
    // The frame's corner and size in the first image's texels, and how many of those were written.
    vec4 frame;
    vec2 written;
    vec2 texel;
    vec2 target_texel;
    // A tile's variance is the first times its scale squared, plus the second.
    vec2 variance;
    int first_tile;
    float shares[9];
} constants;

void main() {
    int tile = constants.first_tile + gl_InstanceIndex;
    float left = 0.0, scale = tile_scale(tile);
    for (int before = 0; before < tile; before++) left += tile_size(before, constants.frame.zw).x;
    vec2 size = tile_size(tile, constants.frame.zw);
    if (AXIS == 0) size.y = constants.written.y;

    const vec2 corners[6] = {{0, 0}, {1, 0}, {0, 1}, {1, 0}, {1, 1}, {0, 1}};
    vec2 in_tile = corners[gl_VertexIndex] * size, in_target = vec2(left, 0.0) + in_tile;
    vec2 in_first = constants.frame.xy + (in_tile - TILE_APRON) * scale;
    position = AXIS == 0 ? vec2(in_first.x, in_tile.y) : vec2(in_target.x, in_first.y);
    bounds = AXIS == 0 ? vec4(0.0, 0.0, constants.written) : vec4(left, 0.0, left + size.x, constants.written.y);
    bounds += (0.5 + TAP_MARGIN) * vec4(1.0, 1.0, -1.0, -1.0);
    frame = constants.frame;
    kernel = any_width(constants.variance.x * scale * scale + constants.variance.y);
    texel = constants.texel;
    below_uv = vec2(0.0), gain = vec3(1.0);
    Shares shares = shares_from(constants.shares);
    narrow_shares = shares.narrow, wide_shares = shares.wide, widest_share = shares.widest;
    gl_Position = vec4(in_target * constants.target_texel * 2.0 - 1.0, 0.0, 1.0);
}
