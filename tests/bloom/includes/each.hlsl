// The twin of each.comp.

#include "glowgraph.hlsl"

[[vk::binding(0)]] StructuredBuffer<float4> cases;
[[vk::binding(1)]] RWStructuredBuffer<float4> results;

[numthreads(1, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    float4 given = cases[id.x];
    results[3 * id.x] = glowgraph_glow(given.rgb, given.a);
    results[3 * id.x + 1] = glowgraph_glow_blended(given.rgb, given.a);
    results[3 * id.x + 2] = glowgraph_glow_magnitude(given.rgb, given.a);
}
