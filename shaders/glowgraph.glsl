// What an engine's own shaders write to glowgraph's glow attachment. Copy or include this file.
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

#endif
