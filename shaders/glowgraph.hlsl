// What an engine's own shaders write to glowgraph's glow attachment. Copy or include this file.
// It is the twin of glowgraph.glsl, which has the blend state for each kind of surface.
//
//     struct Output {
//         float4 scene : SV_Target0;
//         float4 glow : SV_Target1;
//     };
//     ...
//     output.scene = float4(reflected + emitted, 1.0);
//     output.glow = glowgraph_glow(emitted, radius);
//
// Clear the attachment to zero. A surface that does not glow writes zero, and so hides the glow behind it.

#ifndef GLOWGRAPH_HLSL
#define GLOWGRAPH_HLSL

// Light that `radius` times the usual halo spreads, from 1/4 to 4. Premultiply it by any coverage.
float4 glowgraph_glow(float3 light, float radius) {
    float mean = (light.r + light.g + light.b) / 3.0;
    return float4(light, mean * 0.5 * log2(clamp(radius, 0.25, 4.0)));
}

// The light of an alpha-blended surface, not premultiplied, and how much of the pixel it covers.
float4 glowgraph_glow_blended(float3 light, float coverage) {
    return float4(light * coverage, coverage);
}

// For the atomic technique, whose alpha is the radius itself wherever there is light. Where surfaces
// blend, combine alpha with VK_BLEND_OP_MAX.
float4 glowgraph_glow_magnitude(float3 light, float radius) {
    return float4(light, any(light > 0.0) ? radius : 0.0);
}

#endif
