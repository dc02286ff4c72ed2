// For an engine's own shaders: what they write to glowgraph's glow attachment, and how they sample its halo texture.
// Copy or include this file. It is the twin of glowgraph.glsl, which has the blend state for each kind of surface.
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

// The 48 bytes that come with a halo texture. Declare one in your push constants or in a constant buffer.
struct glowgraph_halo_numbers {
    float4 rect;
    float4 bounds;
    float3 gain;
    int taps;
};

// Where one of `numbers.taps` bilinear taps lies in a texture of this size, and its weight.
float3 glowgraph_halo_tap(glowgraph_halo_numbers numbers, float2 uv, float2 size, int nth) {
    float2 at = clamp(numbers.rect.xy + uv * numbers.rect.zw, numbers.bounds.xy, numbers.bounds.zw);
    if (numbers.taps == 1) return float3(at, 1.0);
    float2 past = frac(at * size), side = float2(nth & 1, nth >> 1), weights = lerp(1.0 - past, past, side);
    return float3(at + 0.5 * (side - past) / size, weights.x * weights.y);
}

// The light to add to the scene. `uv` runs from 0 to 1 across the view, from its top left.
float3 glowgraph_halo(Texture2D<float4> halo, SamplerState bilinear, glowgraph_halo_numbers numbers, float2 uv) {
    uint width, height;
    halo.GetDimensions(width, height);
    float3 light = 0.0;
    for (int nth = 0; nth < numbers.taps; nth++) {
        float3 tap = glowgraph_halo_tap(numbers, uv, float2(width, height), nth);
        light += halo.SampleLevel(bilinear, tap.xy, 0.0).rgb * tap.z;
    }
    return light * numbers.gain;
}

// The same for stereo, with a layer for each eye.
float3 glowgraph_halo(Texture2DArray<float4> halo, SamplerState bilinear, glowgraph_halo_numbers numbers, float2 uv, int layer) {
    uint width, height, layers;
    halo.GetDimensions(width, height, layers);
    float3 light = 0.0;
    for (int nth = 0; nth < numbers.taps; nth++) {
        float3 tap = glowgraph_halo_tap(numbers, uv, float2(width, height), nth);
        light += halo.SampleLevel(bilinear, float3(tap.xy, layer), 0.0).rgb * tap.z;
    }
    return light * numbers.gain;
}

#endif
