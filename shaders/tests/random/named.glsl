// Reads a texture with a sampler of its own, and both kinds of texel buffer, from two sets with gaps.
#include "stir.glsl"

layout(constant_id = 0) const bool HAS_EXTRAS = false;

layout(binding = 2) uniform texture2D picture;
layout(binding = 5) uniform sampler taps;
layout(binding = 6) uniform sampler2D extra_picture;
layout(set = 1, binding = 0) uniform usamplerBuffer texels;
layout(set = 1, binding = 3, r32ui) uniform readonly uimageBuffer stored_texels;
layout(set = 1, binding = 4) readonly buffer ExtraWords { uint extra_words[]; };

uint look(uint hash) {
    hash = stir(hash, textureLod(sampler2D(picture, taps), unpackUnorm2x16(hash), 0.0));
    hash = stir(hash, texelFetch(texels, int(hash % uint(textureSize(texels)))).x);
    hash = stir(hash, imageLoad(stored_texels, int(hash % uint(imageSize(stored_texels)))).x);
    if (HAS_EXTRAS) {
        hash = stir(stir(hash, texelFetch(extra_picture, corner(hash), 0)), extra_words[hash % 12u]);
    }
    return hash;
}
