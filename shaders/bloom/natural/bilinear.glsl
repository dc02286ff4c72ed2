// A bilinear tap, clamped to the edge. Vulkan does not promise that a sampler can filter full floats,
// so `by_hand` mixes the four texels here instead.
vec4 bilinear(sampler2D image, vec2 uv, bool by_hand) {
    if (!by_hand) return textureLod(image, uv, 0.0);
    ivec2 size = textureSize(image, 0);
    vec2 position = uv * vec2(size) - 0.5, blend = fract(position);
    ivec2 corner = ivec2(floor(position));
    ivec2 low = clamp(corner, ivec2(0), size - 1), high = clamp(corner + 1, ivec2(0), size - 1);
    vec4 top = mix(texelFetch(image, low, 0), texelFetch(image, ivec2(high.x, low.y), 0), blend.x);
    vec4 bottom = mix(texelFetch(image, ivec2(low.x, high.y), 0), texelFetch(image, high, 0), blend.x);
    return mix(top, bottom, blend.y);
}
