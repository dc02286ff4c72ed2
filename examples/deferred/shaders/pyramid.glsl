// What the two ways of making the depth pyramid share.

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D source;

// The farthest depth under one texel of an image of this size. Both ends round outwards, so at odd sizes a pixel
// that straddles two texels counts for both.
float farthest_under(ivec2 texel, ivec2 size) {
    ivec2 source_size = textureSize(source, 0);
    ivec2 first = texel * source_size / size, end = ((texel + 1) * source_size + size - 1) / size;
    float farthest = 1.0;
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) farthest = min(farthest, texelFetch(source, ivec2(x, y), 0).x);
    }
    return farthest;
}
