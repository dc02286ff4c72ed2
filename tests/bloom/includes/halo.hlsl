// The twin of shaders/tests/halo.comp.

#include "glowgraph.hlsl"

[[vk::binding(0)]] Texture2D<float4> first;
[[vk::binding(0)]] SamplerState first_sampler;
[[vk::binding(1)]] Texture2DArray<float4> layers;
[[vk::binding(1)]] SamplerState layers_sampler;
[[vk::binding(2)]] RWStructuredBuffer<float4> pixels;

struct Constants {
    glowgraph_halo_numbers numbers;
    uint2 size;
};
[[vk::push_constant]] ConstantBuffer<Constants> constants;

[numthreads(1, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    float2 uv = (float2(id.xy) + 0.5) / float2(constants.size);
    float3 halo = glowgraph_halo(first, first_sampler, constants.numbers, uv);
    if (id.z > 0) halo = glowgraph_halo(layers, layers_sampler, constants.numbers, uv, id.z);
    pixels[(id.z * constants.size.y + id.y) * constants.size.x + id.x] = float4(halo, 0.0);
}
