// Reads of an image. Each of the bloom's shaders is compiled twice: with LAYERED it reads the layer of
// the view that it draws, for stereo. Include this before anything else.

#ifdef LAYERED
#ifndef LAYER
#extension GL_EXT_multiview : require
#define LAYER gl_ViewIndex
#endif
#define Image sampler2DArray
#define IntegerImage usampler2DArray
#define IntegerStorage uimage2DArray
#define POINT(uv) vec3(uv, LAYER)
#define TEXEL(position) ivec3(position, LAYER)
#define FIRST_LAYER(position) ivec3(position, 0)
#else
#define Image sampler2D
#define IntegerImage usampler2D
#define IntegerStorage uimage2D
#define POINT(uv) (uv)
#define TEXEL(position) (position)
#define FIRST_LAYER(position) (position)
#endif

// An image with one layer serves every view, because a sampler clamps the layer.
vec4 tap(Image image, vec2 uv) {
    return textureLod(image, POINT(uv), 0.0);
}

vec4 fetch(Image image, ivec2 position) {
    return texelFetch(image, TEXEL(position), 0);
}

vec2 size_of(Image image) {
    return vec2(textureSize(image, 0).xy);
}

// A bilinear tap, clamped to the edge. Vulkan does not promise that a sampler can filter full floats,
// so `by_hand` mixes the four texels here instead.
vec4 bilinear(Image image, vec2 uv, bool by_hand) {
    if (!by_hand) return tap(image, uv);
    vec2 size = size_of(image), position = uv * size - 0.5, blend = fract(position);
    vec2 low = (floor(position) + 0.5) / size, high = (floor(position) + 1.5) / size;
    vec4 top = mix(tap(image, low), tap(image, vec2(high.x, low.y)), blend.x);
    vec4 bottom = mix(tap(image, vec2(low.x, high.y)), tap(image, high), blend.x);
    return mix(top, bottom, blend.y);
}
