// For an engine's own shaders: what they write to glowgraph's glow attachment, and how they sample its halo texture.
// Copy or include this file.
//
//     layout(location = 0) out vec4 scene;
//     layout(location = 1) out vec4 glow;
//     ...
//     scene = vec4(reflected + emitted, 1.0);
//     glow = glowgraph_glow(emitted, radius);
//
// Clear the attachment to zero. A surface that does not glow writes zero, and so hides the glow behind it.
//
// | Surface  | Output                      | Blend of colour          | Blend of alpha            |
// |----------|-----------------------------|--------------------------|---------------------------|
// | opaque   | glowgraph_glow              | none                     | none                      |
// | additive | glowgraph_glow              | ONE, ONE                 | ONE, ONE                  |
// | blended  | glowgraph_glow_blended      | ONE, ONE_MINUS_SRC_ALPHA | ZERO, ONE_MINUS_SRC_ALPHA |
//
// Blending takes the output's alpha for coverage, which leaves no room for a radius. So if a blended
// surface's own radius is not 1, draw it again straight away as additive, writing alpha alone.

#ifndef GLOWGRAPH_GLSL
#define GLOWGRAPH_GLSL

// Light that `radius` times the usual halo spreads, from 1/4 to 4. Premultiply it by any coverage.
//
// Alpha is in proportion to the light, so the radius survives resolving, filtering and adding.
vec4 glowgraph_glow(vec3 light, float radius) {
    float mean = (light.r + light.g + light.b) / 3.0;
    return vec4(light, mean * 0.5 * log2(clamp(radius, 0.25, 4.0)));
}

// The light of an alpha-blended surface, not premultiplied, and how much of the pixel it covers.
vec4 glowgraph_glow_blended(vec3 light, float coverage) {
    return vec4(light * coverage, coverage);
}

// For the atomic technique, whose alpha is the radius itself wherever there is light. Where surfaces
// blend, combine alpha with VK_BLEND_OP_MAX.
vec4 glowgraph_glow_magnitude(vec3 light, float radius) {
    return vec4(light, any(greaterThan(light, vec3(0.0))) ? radius : 0.0);
}

// What follows works with texture coordinates, so include this file where floats are `highp`.
#ifdef GL_ES
precision highp sampler2DArray;
#endif

// The 48 bytes that come with a halo texture. Declare one in your push constants or in a uniform block.
struct glowgraph_halo_numbers {
    vec4 rect;
    vec4 bounds;
    vec3 gain;
    int taps;
};

// Where one of `numbers.taps` bilinear taps lies in a texture of this size, and its weight. Four make a quadratic
// B-spline. Call it yourself only if your texture and your sampler are separate.
vec3 glowgraph_halo_tap(glowgraph_halo_numbers numbers, vec2 uv, vec2 size, int nth) {
    vec2 at = clamp(numbers.rect.xy + uv * numbers.rect.zw, numbers.bounds.xy, numbers.bounds.zw);
    if (numbers.taps == 1) return vec3(at, 1.0);
    vec2 past = fract(at * size), side = vec2(nth & 1, nth >> 1), weights = mix(1.0 - past, past, side);
    return vec3(at + 0.5 * (side - past) / size, weights.x * weights.y);
}

// The light to add to the scene. `uv` runs from 0 to 1 across the view, from its top left. The sampler must be linear.
//
//     color = texture(scene, uv).rgb + glowgraph_halo(halo, numbers, uv);
vec3 glowgraph_halo(sampler2D halo, glowgraph_halo_numbers numbers, vec2 uv) {
    vec3 light = vec3(0.0);
    for (int nth = 0; nth < numbers.taps; nth++) {
        vec3 tap = glowgraph_halo_tap(numbers, uv, vec2(textureSize(halo, 0)), nth);
        light += textureLod(halo, tap.xy, 0.0).rgb * tap.z;
    }
    return light * numbers.gain;
}

// The same for stereo, with a layer for each eye.
vec3 glowgraph_halo(sampler2DArray halo, glowgraph_halo_numbers numbers, vec2 uv, int layer) {
    vec3 light = vec3(0.0);
    for (int nth = 0; nth < numbers.taps; nth++) {
        vec3 tap = glowgraph_halo_tap(numbers, uv, vec2(textureSize(halo, 0).xy), nth);
        light += textureLod(halo, vec3(tap.xy, layer), 0.0).rgb * tap.z;
    }
    return light * numbers.gain;
}

#endif
